"""A route as one HTML file. Python gathers the data and sets up the chart; the scripts here fill it."""
