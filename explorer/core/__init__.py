"""Problems, rates and allocation rules. This layer needs no pandas, Panel or Bokeh."""
