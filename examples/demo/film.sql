-- Sails six flotillas of boats for a while, with a step of the tracker after each move, and
-- draws an animated SVG from the tracker's tables.  A cluster keeps its colour.
CREATE TABLE boats (id integer PRIMARY KEY, site point);
CREATE TABLE frames (frame integer, id integer, site point, cluster bigint, step bigint);

CREATE FUNCTION course(boat integer, frame integer) RETURNS point
BEGIN ATOMIC
    SELECT point(
        round(360 + 270 * sin(turn + 1.1 * flotilla) + 11 * sqrt(rank) * cos(2.4 * rank)),
        round(135 + 72 * sin((1 + flotilla % 2) * turn + 2.3 * flotilla) + 11 * sqrt(rank) * sin(2.4 * rank)))
    FROM (VALUES (boat / 10, boat % 10, 2 * pi() * frame / 60)) AS v (flotilla, rank, turn);
END;

DO $$
BEGIN
    INSERT INTO boats SELECT id, course(id, 0) FROM generate_series(0, 59) AS id WHERE id % 10 < 4 + id / 10;
    PERFORM dc_create_index('boats', 'site', fixed_radius => 13, metric => 'planar'), dc_track('boats', every => NULL);
    FOR frame IN 0 .. 59 LOOP
        UPDATE boats SET site = course(id, frame);
        PERFORM dc_refresh('boats');
        INSERT INTO frames SELECT frame, id, site, cluster, (SELECT max(changed) FROM boats_clusters)
        FROM boats JOIN boats_members ON key = id;
    END LOOP;
END $$;

CREATE FUNCTION animate(attribute text, frames text, mode text) RETURNS xml
RETURN xmlelement(NAME animate, xmlattributes(attribute AS "attributeName", frames AS "values",
    mode AS "calcMode", '24s' AS dur, 'indefinite' AS "repeatCount"));

WITH coloured AS (
    SELECT *, format('hsl(%s,70%%,45%%)', (cluster * 137 + 70) % 360) AS colour FROM frames
), circles AS (
    SELECT xmlelement(NAME circle,
        xmlattributes(13 AS r, min(site[0]) FILTER (WHERE frame = 0) AS cx,
            min(site[1]) FILTER (WHERE frame = 0) AS cy, min(colour) FILTER (WHERE frame = 0) AS fill),
        animate('cx', string_agg(site[0]::text, ';' ORDER BY frame) || ';' || (course(id, 60))[0], 'linear'),
        animate('cy', string_agg(site[1]::text, ';' ORDER BY frame) || ';' || (course(id, 60))[1], 'linear'),
        animate('fill', string_agg(colour, ';' ORDER BY frame), 'discrete')) AS circle
    FROM coloured GROUP BY id ORDER BY id
), captions AS (
    SELECT frame, coalesce(lead(frame) OVER (ORDER BY frame), 60) AS until,
        string_agg(format(CASE event WHEN 'split' THEN '%2$s split from %1$s' ELSE '%s %3$s into %2$s' END,
            source, target, event), ', ' ORDER BY source, target) AS words
    FROM (SELECT DISTINCT frame, step FROM frames) AS steps JOIN boats_events USING (step)
    GROUP BY frame
)
SELECT xmlelement(NAME svg,
    xmlattributes('http://www.w3.org/2000/svg' AS xmlns, '0 0 720 290' AS "viewBox",
        'sans-serif' AS "font-family", 14 AS "font-size"),
    xmlelement(NAME rect, xmlattributes(720 AS width, 290 AS height, 'white' AS fill)),
    xmlelement(NAME g, xmlattributes(0.65 AS "fill-opacity"), (SELECT xmlagg(circle) FROM circles)),
    xmlelement(NAME text, xmlattributes(12 AS x, 278 AS y, '#666' AS fill), 'boats_events:'),
    (SELECT xmlagg(xmlelement(NAME text, xmlattributes(115 AS x, 278 AS y, 0 AS opacity), words,
            animate('opacity', (SELECT string_agg((f >= frame AND f < until)::int::text, ';' ORDER BY f)
                FROM generate_series(0, 59) AS f), 'discrete')) ORDER BY frame)
        FROM captions));
