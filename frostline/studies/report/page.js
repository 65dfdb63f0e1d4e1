// Draws the charts that charts.py describes, and keeps those over time zoomed together.
"use strict";
(async () => {
  const { time, dated, yearless, spans, charts } = JSON.parse(document.getElementById("charts").textContent);
  const DAY = 864e5;
  const SEASON = 45 * DAY; // over a longer span single hours blur, so daily means lead
  const whole = [time[0], time.at(-1)];
  const stamp = (t) => (dated ? new Date(t).toISOString().slice(0, -1) : t);
  const instant = (t) => (typeof t === "string" ? Date.parse(`${t.replace(" ", "T").replace(/T\d\d$/, "$&:00")}${t.length > 10 ? "Z" : ""}`) : t);
  const markup = (text) => text.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");
  const stamps = time.map(stamp);
  const timed = [];
  let shown = whole;

  function dailyMeans(values) {
    const days = new Map();
    values.forEach((value, i) => {
      if (value === null || i === 0) return;
      const day = Math.ceil(time[i] / DAY) - 1; // a row stamped at midnight ends the day before
      const [sum, count] = days.get(day) ?? [0, 0];
      days.set(day, [sum + value, count + 1]);
    });
    return {
      x: [...days.keys()].map((day) => stamp((day + 0.5) * DAY)),
      y: [...days.values()].map(([sum, count]) => sum / count),
    };
  }

  function isotherms(field) {
    const [low, high] = [Math.min(-4, ...field.z.flat()), Math.max(4, ...field.z.flat())];
    const zero = low / (low - high);
    return {
      ...field, type: "contour", zmin: low, zmax: high, line: { width: 0.4, color: "#fff" }, ncontours: 16,
      colorscale: [[0, "#2c62a8"], [zero, "#c5ddf2"], [zero + 0.001, "#f6f1e2"], [1, "#dd7a45"]],
      colorbar: { title: { text: "°C" }, thickness: 12, outlinewidth: 0 }, hovertemplate: "%{z:.1f} °C at %{y:.1f} m<extra></extra>",
    };
  }

  function traces(chart) {
    const seasonal = dated && shown[1] - shown[0] > SEASON && time[2] - time[0] < 2 * DAY;
    const behind = [];
    const front = chart.lines.filter((line) => !line.hidden).map((line) => {
      const trace = {
        name: markup(line.name), x: chart.kind === "time" ? stamps : line.x.map((x) => (x.replace ? markup(x) : x)), y: line.y,
        hovertemplate: `%{y:,.4~r} ${markup(chart.unit)}<extra>%{fullData.name}</extra>`,
      };
      if (chart.kind === "bars") return { ...trace, type: "bar", marker: { color: line.colour } };
      Object.assign(trace, { mode: "lines", line: { color: line.colour, width: 1.7, shape: line.stepped ? "vh" : "linear" } });
      if (line.dash) trace.line.dash = line.dash;
      if (line.fill) trace.fill = "tozeroy";
      if (chart.kind !== "time" || !seasonal) return trace;
      behind.push({ ...trace, opacity: 0.25, line: { color: line.colour, width: 0.7 }, hovertemplate: null, hoverinfo: "skip" });
      line.daily ??= dailyMeans(line.y);
      return { ...trace, ...line.daily, line: { color: line.colour, width: 1.7 } };
    });
    if (chart.kind === "ground") return [isotherms(chart.field), ...front];
    return chart.kind === "curve" ? front.reverse() : [...behind, ...front]; // the design over its baseline
  }

  function draw(chart) {
    const axis = { gridcolor: "#e9eef2", zerolinecolor: "#b9c4ce", linecolor: "#b9c4ce" };
    const xaxis = { ...axis, title: { text: chart.across, standoff: 6 }, automargin: true, zeroline: false, showline: true };
    if (chart.kind === "time") Object.assign(xaxis, { type: dated ? "date" : "linear", range: shown.map(stamp) });
    if (chart.kind === "time" && yearless) {
      const days = (shown[1] - shown[0]) / DAY;
      Object.assign(xaxis, { hoverformat: days * DAY > SEASON ? "%-d %B" : "%-d %B, %H:%M", tickformat: days > 120 ? "%b" : days > 6 ? "%-d %b" : "%-d %b<br>%H:%M" });
      if (days > 120) Object.assign(xaxis, { dtick: "M1", ticklabelmode: "period" });
    }
    if (chart.kind === "bars") Object.assign(xaxis, { type: "category", fixedrange: true });
    const ground = chart.kind === "ground";
    if (ground) Object.assign(xaxis, { type: "date", fixedrange: true }, yearless && { tickformat: "%b", hoverformat: "%-d %B", dtick: "M1", ticklabelmode: "period" });
    return Plotly.react(chart.element, traces(chart), {
      xaxis,
      yaxis: { ...axis, autorange: ground ? "reversed" : true, title: { text: markup(chart.unit) }, fixedrange: true, exponentformat: "none", separatethousands: true, rangemode: chart.kind === "time" ? "normal" : "tozero" },
      margin: { l: 62, r: 10, t: 10, b: 30 },
      font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#5a6b7b" },
      hovermode: ground ? "closest" : "x unified", hoverlabel: { namelength: -1 }, showlegend: false, bargap: 0.25,
    }, { responsive: true, displayModeBar: false, showTips: false, doubleClick: "autosize" });
  }

  function zoom(span) {
    shown = span;
    return Promise.all(timed.map(draw));
  }

  function button(parent, text, action) {
    const element = parent.appendChild(document.createElement("button"));
    element.textContent = text;
    element.addEventListener("click", () => action(element));
    return element;
  }

  for (const [label, ...span] of spans) button(document.querySelector(".zoom"), label, () => zoom(span));
  for (const [number, chart] of charts.entries()) {
    chart.element = document.getElementById(`chart-${number}`);
    for (const line of chart.lines) {
      const key = button(chart.element.previousElementSibling, line.name, (element) => {
        line.hidden = !line.hidden;
        element.setAttribute("aria-pressed", !line.hidden);
        draw(chart);
      });
      key.title = line.variable ?? "";
      key.insertBefore(document.createElement("i"), key.firstChild).style.background = line.colour;
    }
    await draw(chart);
    if (chart.kind !== "time") continue;
    timed.push(chart);
    chart.element.on("plotly_relayout", (change) => {
      if (change["xaxis.autorange"]) zoom(whole);
      else if ("xaxis.range[0]" in change || "xaxis.range[1]" in change || "xaxis.range" in change) zoom(chart.element.layout.xaxis.range.map(instant));
    });
  }
  document.body.dataset.drawn = charts.length;
})();
