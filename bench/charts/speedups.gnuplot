# Columns: title, speed-up, its label.
set logscale x
set xrange [1 : 1e8]
set format x "%.0s%c"
set xlabel "times faster than running ST_ClusterDBSCAN on the same table"
plot $figures using 2:0:(1):2:($0 - 0.3):($0 + 0.3):ytic(1) with boxxyerror linecolor "#7fb2d9" notitle, \
	$figures using 2:0:3 with labels left offset 1, 0 notitle
