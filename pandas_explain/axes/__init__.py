"""The bins and ticks of chart axes, shared by the widget, the report and the plots."""
