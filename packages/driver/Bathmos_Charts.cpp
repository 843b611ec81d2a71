#include <Bathmos_Charts.hpp>

#include <Bathmos_Xml.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace Bathmos::Details {
namespace {

constexpr double width = 520;

/// Maps the values from low to high onto the positions from first to last.
struct Axis {
  double operator()(double value) const {
    return first + (last - first) * (value - low) / (high - low);
  }

  /// About six round values, at least `finest` apart.
  std::vector<double> ticks(double finest = 0) const {
    const double rough = (high - low) / 6;
    const double power = std::pow(10, std::floor(std::log10(rough)));
    const double step = std::max(finest, power * (rough > 5 * power   ? 10
                                                  : rough > 2 * power ? 5
                                                                      : 2));
    std::vector<double> values;
    for (auto k = std::llround(std::ceil(low / step)); static_cast<double>(k) * step <= high; ++k)
      values.push_back(static_cast<double>(k) * step);
    return values;
  }

  double low;
  double high;
  double first;
  double last;
};

std::string svg(const std::string& title, double wide, double high, const std::string& content) {
  return fmt::format(R"(<svg role="img" aria-label="{}" viewBox="0 0 {} {}">{}</svg>)",
                     asHtml(title), wide, high, content);
}

std::string text(double x, double y, const char* anchor, const std::string& words) {
  return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}">{}</text>)", x, y, anchor,
                     asHtml(words));
}

std::string gridLine(double x1, double y1, double x2, double y2) {
  return fmt::format(R"(<path class="grid" d="M{:.1f} {:.1f}L{:.1f} {:.1f}"/>)", x1, y1, x2, y2);
}

std::string horizontalAxis(const Axis& x, double top, double bottom, const std::string& label) {
  std::string content = text((x.first + x.last) / 2, bottom + 36, "middle", label);
  for (const double tick : x.ticks(label == "iteration" ? 1 : 0)) {
    content += gridLine(x(tick), top, x(tick), bottom) +
               text(x(tick), bottom + 16, "middle", fmt::format("{:g}", tick));
  }
  return content;
}

bool isDrawable(double residual) { return residual > 0 && std::isfinite(residual); }

std::string polyline(const Curve& curve, const Axis& x, const Axis& y) {
  constexpr std::size_t mostPoints = 200;
  const std::size_t stride = 1 + curve.y.size() / mostPoints;
  std::string points;
  for (std::size_t k = 0; k < curve.y.size(); ++k) {
    if ((k % stride != 0 && k + 1 < curve.y.size()) || std::isnan(curve.y[k])) continue;
    const double exponent = std::clamp(std::log10(std::abs(curve.y[k])), y.low, y.high);
    points += fmt::format("{:.1f},{:.1f} ", x(curve.x[k]), y(exponent));
  }
  return fmt::format(R"(<polyline stroke="{}" points="{}"><title>{}</title></polyline>)",
                     colourOf(curve.colour), points, asHtml(curve.label));
}

}  // namespace

std::string asHtml(std::string_view text) { return withReferences(text, "<>&\"'"); }

const char* colourOf(std::size_t number) {
  static constexpr std::array colours{"#1f5fbf", "#d9541e", "#1a9150", "#b0308f", "#c99a06",
                                      "#12a0b8", "#7a52cc", "#8c564b", "#e0719e", "#6b8e23",
                                      "#333333", "#7fb2f0", "#f2a65a", "#7fcf9f", "#999999"};
  return colours[number % colours.size()];
}

std::string residualChart(const std::vector<Curve>& curves, const std::string& xLabel) {
  constexpr double highestShown = 1e6;
  Axis x{0, 0, 48, width - 20};
  Axis y{-1, 0, 280, 12};
  for (const Curve& curve : curves) {
    if (!curve.x.empty()) x.high = std::max(x.high, curve.x.back());
    for (const double residual : curve.y) {
      if (!isDrawable(residual)) continue;
      y.low = std::min(y.low, std::floor(std::log10(residual)));
      y.high = std::max(y.high, std::ceil(std::log10(std::min(residual, highestShown))));
    }
  }
  if (x.high == 0) x.high = 1;
  std::string content = horizontalAxis(x, y.last, y.first, xLabel);
  for (const double tick : y.ticks(1)) {
    content += gridLine(x.first, y(tick), x.last, y(tick)) +
               text(x.first - 6, y(tick) + 4, "end", tick == 0 ? "1" : fmt::format("1e{:g}", tick));
  }
  for (auto curve = curves.rbegin(); curve != curves.rend(); ++curve)
    content += polyline(*curve, x, y);
  return svg("residual against " + xLabel, width, y.first + 44, content);
}

std::string timeChart(const std::vector<Bar>& bars) {
  constexpr double pitch = 20;
  Axis x{0, 1e-9, 170, width - 20};
  for (const Bar& bar : bars) x.high = std::max(x.high, bar.setupSeconds + bar.solveSeconds);
  const double bottom = pitch * static_cast<double>(bars.size()) + 8;
  std::string content = horizontalAxis(x, 0, bottom, "seconds");
  double top = 6;
  for (const Bar& bar : bars) {
    const auto box = [&](const char* kind, double from, double length) {
      return fmt::format(R"(<rect class="{}{}" x="{:.1f}" y="{}" width="{:.1f}" height="14"/>)",
                         kind, bar.converged ? "" : " failed", x(from), top, x(length) - x(0));
    };
    content += text(x.first - 6, top + 11, "end", bar.label) + box("setup", 0, bar.setupSeconds) +
               box("solve", bar.setupSeconds, bar.solveSeconds);
    top += pitch;
  }
  return svg("set-up and solve times", width, bottom + 44, content);
}

std::string patternPicture(const Pattern& pattern) {
  constexpr int shades = 4;
  const int side = pattern.side;
  double most = 1;
  for (const double count : pattern.counts) most = std::max(most, count);
  const auto shadeAt = [&](int row, int column) {
    return static_cast<int>(
        std::ceil(shades * (std::log1p(pattern.counts[row * side + column]) / std::log1p(most))));
  };
  std::array<std::string, shades + 1> runs;
  for (int row = 0; row < side; ++row) {
    for (int first = 0, end = 0; first < side; first = end) {
      while (end < side && shadeAt(row, end) == shadeAt(row, first)) ++end;
      runs[shadeAt(row, first)] += fmt::format("M{} {}.5H{}", first, row, end);
    }
  }
  std::string content;
  for (int shade = 1; shade <= shades; ++shade)
    content += fmt::format(R"(<path class="cells" opacity="{}" d="{}"/>)",
                           (shade + 1.0) / (shades + 1), runs[shade]);
  return svg("pattern of the matrix", std::max(side, 1), std::max(side, 1), content);
}

}  // namespace Bathmos::Details
