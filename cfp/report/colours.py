"""The reports' colours. Blue and orange stay apart in grey print and for colour-blind readers."""

INSIDE = "#1f4e79"
EXCEPTION = "#e8731a"
BLOCK = "#d6e6f5"
MUTED = "#8a949e"
CELL_FILLS = ("#d6e6f5", "#dcefd8", "#ebe0f3", "#fbf3c9", "#d5f0ee", "#e6e6e6")
LEAVING = "#fdf0e3"
ARRIVING = "#dcefd8"
