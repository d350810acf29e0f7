-- Draws the places as SVG, coloured by component, in kilometres of Europe's equal-area
-- projection.  The XML functions escape the names.
WITH disks AS (
    SELECT id, name, population, dc_component(id) AS component,
        round(ST_X(projected) / 100) / 10 AS x,
        round(ST_Y(projected) / -100) / 10 AS y,
        round(radius_m / 100) / 10 AS r
    FROM places, ST_Transform(location::geometry, 3035) AS projected
), components AS (
    SELECT component, count(*) AS towns,
        row_number() OVER (ORDER BY count(*) DESC, component) AS rank,
        (array_agg(name ORDER BY population DESC, name))[1] AS name,
        round((min(x - r) + max(x + r)) / 2) AS x,
        round(min(y - r)) AS top,
        xmlagg(xmlelement(NAME circle, xmlattributes(x AS cx, y AS cy, r),
            xmlelement(NAME title, name)) ORDER BY name) AS circles
    FROM disks
    GROUP BY component
), frame AS (
    SELECT floor(min(x)) - 25 AS x, floor(min(y)) - 45 AS y,
        ceil(max(x) - min(x)) + 50 AS width, ceil(max(y) - min(y)) + 90 AS height
    FROM disks
)
SELECT xmlelement(NAME svg,
    xmlattributes('http://www.w3.org/2000/svg' AS xmlns,
        concat_ws(' ', x, y, width, height) AS "viewBox",
        'sans-serif' AS "font-family"),
    xmlelement(NAME rect, xmlattributes(x, y, width, height, 'white' AS fill)),

    -- Steps of the golden angle keep successive hues far apart.
    (SELECT xmlagg(xmlelement(NAME g,
            xmlattributes(0.7 AS "fill-opacity",
                CASE WHEN towns = 1 THEN '#bbb'
                    ELSE format('hsl(%s, 70%%, 48%%)', (rank * 137 + 70) % 360) END AS fill),
            circles) ORDER BY rank)
        FROM components),

    (SELECT xmlelement(NAME polyline, xmlattributes('none' AS fill, 'black' AS stroke,
            1.5 AS "stroke-width", string_agg(d.x || ',' || d.y, ' ' ORDER BY hop) AS points))
        FROM route JOIN disks AS d USING (id)),

    (SELECT xmlelement(NAME g,
            xmlattributes('white' AS fill, 'black' AS stroke, 0.6 AS "stroke-width"),
            xmlagg(xmlelement(NAME circle, xmlattributes(d.x AS cx, d.y AS cy, 1.3 AS r),
                xmlelement(NAME title, format('%s: strands %s', name, stranded))) ORDER BY id))
        FROM dc_critical('places') JOIN disks AS d ON id = key),

    (SELECT xmlagg(xmlelement(NAME text,
            xmlattributes(c.x, top - 4 AS y, 'middle' AS "text-anchor", 13 AS "font-size",
                'bold' AS "font-weight", 'white' AS stroke, 3 AS "stroke-width",
                'stroke' AS "paint-order"),
            format('%s: %s', name, towns)) ORDER BY rank)
        FROM components AS c WHERE rank <= 7),

    xmlelement(NAME text, xmlattributes(x + width / 2 AS x, y + 30 AS y,
            'middle' AS "text-anchor", 20 AS "font-size"),
        format('%s towns in %s components',
            (SELECT count(*) FROM places), dc_component_count('places'))),
    xmlelement(NAME text, xmlattributes(x + 15 AS x, y + height - 30 AS y, 12 AS "font-size"),
        'White dots are towns whose loss would split their component. '
        'The line is a path from Brussels to Antwerp.'),
    xmlelement(NAME text, xmlattributes(x + 15 AS x, y + height - 14 AS y, 12 AS "font-size"),
        'Labels give the largest town and the number of towns. Grey towns touch no other. '
        'Data: GeoNames, CC BY 4.0.'))
FROM frame;
