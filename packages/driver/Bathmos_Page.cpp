#include <Bathmos_Page.hpp>

#include <Bathmos_Charts.hpp>

#include <fmt/format.h>

#include <numeric>

namespace Bathmos::Details {
namespace {

constexpr const char* style = R"(
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2330; max-width: 1120px; margin: 24px auto; padding: 0 20px }
h1 { font-size: 24px; margin: 0 0 4px; overflow-wrap: anywhere }
h2 { font-size: 16px; margin: 22px 0 6px }
.verdict { font-weight: 600; color: #17753f; margin: 0 0 14px } .verdict.no { color: #b3261e }
.wide { overflow-x: auto }
table { border-collapse: collapse; width: 100%; font-size: 14px; font-variant-numeric: tabular-nums }
th, td { text-align: left; vertical-align: top; padding: 3px 12px 3px 0; border-bottom: 1px solid #e3e6ec }
#runs td:not(:last-child) { white-space: nowrap } #facts td { overflow-wrap: anywhere }
i { display: inline-block; width: 11px; height: 11px; border-radius: 2px; margin: 0 6px }
main { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(420px, 100%), 1fr)); column-gap: 36px }
svg { width: 100%; font-size: 12px; fill: #465063 }
.grid { stroke: #e3e6ec } polyline { fill: none; stroke-width: 1.8; stroke-linejoin: round }
polyline:hover { stroke-width: 4 }
.setup { fill: #1f3f73; background: #1f3f73 } .solve { fill: #5b9bf0; background: #5b9bf0 } .failed { opacity: .35 }
#pattern svg { max-width: 320px; border: 1px solid #c9ced8 } .cells { stroke: #1f3f73; shape-rendering: crispEdges }
pre { background: #f4f6f9; padding: 12px; overflow-x: auto; font-size: 13px; user-select: all }
)";

constexpr const char* frame = R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Bathmos: {system}</title><style>{style}</style></head>
<body><h1>{system}</h1>{verdict}
<div class="wide"><table id="runs">{runs}</table></div>
<main>
<section><h2>Residual against iterations</h2>{iterations}</section>
<section><h2>Residual against time, with the set-up</h2>{seconds}</section>
<section><h2>Times:<i class="setup"></i>set-up <i class="solve"></i>solve, pale if not converged</h2>{times}</section>
<section id="pattern"><h2>Pattern of the matrix</h2>{pattern}</section>
</main>
<h2>Summary</h2><table id="facts">{facts}</table>
<h2>Settings to copy</h2><pre id="xml">{xml}</pre>
</body></html>
)";

struct Plots {
  /// Adds the curves of an attempt that began at `start` seconds, and moves that to its end.
  void add(const Attempt& attempt, const std::string& label, double& start) {
    const std::size_t colour = bars.size();
    Curve& counted =
        byIteration.emplace_back(Curve{label, colour, attempt.history, attempt.history});
    std::iota(counted.x.begin(), counted.x.end(), 0);
    Curve& timed =
        byTime.emplace_back(Curve{label, colour, attempt.historySeconds, attempt.history});
    for (double& seconds : timed.x) seconds += start + attempt.setupSeconds;
    start += attempt.setupSeconds + attempt.solveSeconds;
  }

  void addBar(const Attempt& attempt, const std::string& label) {
    bars.push_back({label, attempt.setupSeconds, attempt.solveSeconds, attempt.converged});
  }

  std::vector<Curve> byIteration;
  std::vector<Curve> byTime;
  std::vector<Bar> bars;  ///< one for each row of the table
};

Plots plotsOf(const Report& report) {
  Plots plots;
  for (const Run& run : report.runs) {
    double start = 0;
    for (const Attempt& attempt : run.result.attempts) {
      const std::string label =
          report.isRanking ? run.label : attempt.solver + ", " + attempt.method;
      plots.add(attempt, label, start);
      if (!report.isRanking) plots.addBar(attempt, label);
    }
    if (report.isRanking) plots.addBar(run.result, run.label);
  }
  return plots;
}

/// The colour beside each place is that of its curves.
std::string rowsOf(const std::vector<std::vector<std::string>>& table) {
  std::string html;
  for (std::size_t row = 0; row < table.size(); ++row) {
    html += "<tr>";
    for (std::size_t k = 0; k < table[row].size(); ++k) {
      const std::string swatch =
          row > 0 && k == 1 ? fmt::format(R"(<i style="background:{}"></i>)", colourOf(row - 1))
                            : "";
      html +=
          fmt::format("<{0}>{1}{2}</{0}>", row == 0 ? "th" : "td", swatch, asHtml(table[row][k]));
    }
    html += "</tr>\n";
  }
  return html;
}

std::string verdictOf(const Report& report) {
  const SolveResult& best = report.best();
  if (!best.converged)
    return fmt::format(R"(<p class="verdict no">{}</p>)", asHtml(report.failure()));
  const std::string opening =
      report.isRanking ? report.runs.front().label + " is the fastest" : "Converged";
  return fmt::format(R"(<p class="verdict">{}: a true residual of {:.1e} in {:.3g} s</p>)",
                     asHtml(opening), best.residual, report.foremost().seconds());
}

}  // namespace

std::string pageOf(const Report& report, const Pattern& pattern, const std::string& xml) {
  using namespace fmt::literals;
  const Plots plots = plotsOf(report);
  std::string facts;
  for (const auto& [label, fact] : report.facts())
    facts += fmt::format("<tr><th>{}</th><td>{}</td></tr>\n", label, asHtml(fact));
  return fmt::format(frame, "style"_a = style, "system"_a = asHtml(report.system),
                     "verdict"_a = verdictOf(report), "runs"_a = rowsOf(report.table()),
                     "iterations"_a = residualChart(plots.byIteration, "iteration"),
                     "seconds"_a = residualChart(plots.byTime, "seconds"),
                     "times"_a = timeChart(plots.bars), "pattern"_a = patternPicture(pattern),
                     "facts"_a = facts, "xml"_a = asHtml(xml));
}

}  // namespace Bathmos::Details
