"""Weather, series and schedules as a C file of polynomials, and the Modelica functions that read it.

A year's table as a Modelica array takes over a minute to compile, and as C a second.
"""

from collections.abc import Sequence

from frostline.runtime.signals import Track

_READER = """
/* The start of the first interval that begins after t, or else never. */
static double frostline_next(int track, double t) {
  int row = frostline_row(track, t) + 1;
  return row < frostline_rows[track] ? frostline_tables[track][row * frostline_widths[track]] : 1e30;
}

/* A signal at t, or its derivative of that order. */
static double frostline_value(int track, int signal, int order, double t) {
  const double *row = frostline_tables[track] + frostline_row(track, t) * frostline_widths[track];
  int terms = frostline_terms[track], power, i;
  double sum = 0;
  for (power = terms - 1; power >= order; power--) {
    double coefficient = row[1 + signal * terms + power];
    for (i = 0; i < order; i++) coefficient *= power - i;
    sum = sum * (t - row[0]) + coefficient;
  }
  return sum;
}
"""
_SEARCH = """
static int frostline_row(int track, double t) {
  int low = 0, high = frostline_rows[track];
  while (high - low > 1) {
    int middle = (low + high) / 2;
    if (frostline_tables[track][middle * frostline_widths[track]] <= t) low = middle; else high = middle;
  }
  return low;
}
"""


def source(tracks: Sequence[Track]) -> str:
    lines = [
        "/* Each row: the start of an interval in seconds, then each signal's coefficients from the constant up. */",
        "#ifndef FROSTLINE_DATA",
        "#define FROSTLINE_DATA",
    ]
    for i, track in enumerate(tracks):
        rows = (f"{start!r},{','.join(f'{x:.12g}' for x in rest)}," for start, *rest in track.table.tolist())
        lines += [f"static const double frostline_table_{i}[] = {{", *rows, "};"]
    tables = ", ".join(f"frostline_table_{i}" for i in range(len(tracks)))
    lines.append(f"static const double *frostline_tables[] = {{{tables}}};")
    sizes = [(*track.table.shape, track.terms) for track in tracks]
    for name, each in zip(("rows", "widths", "terms"), zip(*sizes, strict=True), strict=True):
        lines.append(f"static const int frostline_{name}[] = {{{', '.join(map(str, each))}}};")
    return "\n".join([*lines, _SEARCH + _READER + "#endif", ""])


def package(model: str, file: str) -> list[str]:
    found = f'annotation(Include = "#include \\"{file}\\"", IncludeDirectory = "modelica://{model}/")'
    return f"""package Data "Reads {file}"
  function value "A signal at the time t, or its derivative of that order"
    input Integer track;
    input Integer signal;
    input Integer order;
    input Real t;
    output Real y;
  external "C" y = frostline_value(track, signal, order, t) {found};
    annotation(derivative = rate);
  end value;

  function rate
    input Integer track;
    input Integer signal;
    input Integer order;
    input Real t;
    input Real der_t;
    output Real y;
  algorithm
    y := value(track, signal, order + 1, t)*der_t;
    annotation(Inline = true);
  end rate;

  function next "The first stamp after the time t"
    input Integer track;
    input Real t;
    output Real y;
  external "C" y = frostline_next(track, t) {found};
  end next;
end Data;""".split("\n")
