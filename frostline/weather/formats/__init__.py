"""One file for each format of weather. Each gives a `Header` and the rows in the units of `Weather.data`."""
