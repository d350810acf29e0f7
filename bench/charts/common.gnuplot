# The look of every chart: horizontal bars, one row of $figures under another.
set encoding utf8
set datafile separator "\t"
set terminal svg size 900, 130 + 42 * |$figures| font "sans-serif,13" noenhanced background "white"
set yrange [|$figures| - 0.5 : -0.5]
set border 1
set xtics nomirror
set ytics scale 0
set grid xtics linecolor "#dddddd" linetype 1
set key above right reverse Left
set style fill solid noborder
