# Columns: title, the ratios of build, move and memory.
set xrange [0 : *]
set offsets 0, 0.3, 0, 0
set xlabel "cost of a row, relative to unit disks or to one group"
plot $figures using 2:0:(0):2:($0 - 0.36):($0 - 0.12) with boxxyerror linecolor "#0072b2" title "build", \
	$figures using 3:0:(0):3:($0 - 0.12):($0 + 0.12):ytic(1) with boxxyerror linecolor "#e69f00" title "move", \
	$figures using 4:0:(0):4:($0 + 0.12):($0 + 0.36) with boxxyerror linecolor "#009e73" title "memory"
