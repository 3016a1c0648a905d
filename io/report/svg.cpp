#include "io/report/svg.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/report/axis.h"
#include "io/report/grid.h"

namespace crosshatch::io {
namespace {

constexpr double kWidth = 960;
constexpr double kCharacter = 6.8;  // a generous width at the size of tick labels
constexpr Style kFrameStyle{"#444444", "none"};
constexpr Style kGridStyle{"#e6e6e6", "none"};

std::string text_at(double x, double y, std::string_view text, std::string_view anchor,
                    std::string_view extra = "") {
  return fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" text-anchor=\"{}\"{}>{}</text>\n", x, y, anchor, extra,
                     escape_markup(text));
}

std::string segment(double x1, double y1, double x2, double y2, Style style, double width = 1) {
  return fmt::format(
      "<path d=\"M{:.1f} {:.1f}L{:.1f} {:.1f}\" stroke=\"{}\" stroke-dasharray=\"{}\" "
      "stroke-width=\"{}\"/>\n",
      x1, y1, x2, y2, style.colour, style.dashes, width);
}

std::string dot(double x, double y, Style style) {
  return fmt::format("<circle cx=\"{:.1f}\" cy=\"{:.1f}\" r=\"3\" fill=\"{}\"/>\n", x, y, style.colour);
}

/// Cuts out the middle, because long names tend to differ at their ends.
std::string shortened(const std::string& text, double pixels) {
  const auto most = static_cast<std::size_t>(pixels / kCharacter);
  if (display_width(text) <= most) return text;
  std::size_t head = 0;
  std::size_t tail = text.size();
  const auto inside_character = [&](std::size_t at) { return (text[at] & 0xC0) == 0x80; };
  while (display_width(text.substr(0, head)) < most / 2 || inside_character(head)) ++head;
  while (display_width(text.substr(tail)) + 1 < most / 2 || inside_character(tail)) --tail;
  return text.substr(0, head) + "\u2026" + text.substr(tail);
}

Vector values_of(const Panel& panel, bool horizontal) {
  Vector values;
  for (const Line& line : panel.lines)
    values.insert(values.end(), (horizontal ? line.x : line.y).begin(), (horizontal ? line.x : line.y).end());
  if (horizontal && !panel.x_names.empty())
    values.insert(values.end(), {-0.4, static_cast<double>(panel.x_names.size()) - 0.6});
  if (horizontal == panel.intervals.empty()) return values;
  for (const Box& box : panel.boxes) values.insert(values.end(), box.points.begin(), box.points.end());
  for (const Interval& interval : panel.intervals)
    values.insert(values.end(), {interval.lower, interval.upper});
  if (panel.mark) values.push_back(*panel.mark);
  if (panel.from_zero) values.push_back(0);
  return values;
}

class PanelPainter {
 public:
  PanelPainter(const Panel& panel, double width, double height)
      : panel_(panel),
        x_(values_of(panel, true), panel.log_axes, panel.whole_x ? 1 : 0),
        y_(values_of(panel, false), panel.log_axes),
        width_(width),
        right_(width - 14),
        bottom_(height - 42) {
    std::size_t longest = panel.intervals.empty() ? std::max<std::size_t>(6, y_.longest_label()) : 2;
    for (const Interval& interval : panel.intervals)
      longest = std::max(longest, std::min<std::size_t>(display_width(interval.label), 36));
    left_ = 26 + kCharacter * static_cast<double>(longest);
    x_.place(left_, right_);
    y_.place(bottom_, kTop);
  }

  std::string paint() {
    out_ +=
        text_at((left_ + right_) / 2, kTop - 8, shortened(panel_.title, 0.85 * (2 * width_ - left_ - right_)),
                "middle", " font-weight=\"bold\"");
    out_ += text_at((left_ + right_) / 2, bottom_ + 32, panel_.x_label, "middle");
    out_ += text_at(-(kTop + bottom_) / 2, 13, panel_.y_label, "middle", " transform=\"rotate(-90)\"");
    if (panel_.boxes.empty()) paint_x_ticks();
    for (std::size_t k = 0; panel_.intervals.empty() && k < y_.ticks().size(); ++k) {
      const double y = y_.pixel(y_.ticks()[k]);
      out_ += segment(left_, y, right_, y, kGridStyle) + text_at(left_ - 5, y + 4, y_.labels()[k], "end");
    }
    for (const Line& line : panel_.lines) paint_line(line);
    for (std::size_t k = 0; k < panel_.boxes.size(); ++k) paint_box(k);
    for (std::size_t k = 0; k < panel_.intervals.size(); ++k) paint_interval(k);
    if (const auto mark = panel_.mark) {
      out_ += panel_.intervals.empty() ? segment(left_, y_.pixel(*mark), right_, y_.pixel(*mark), kMarkStyle)
                                       : segment(x_.pixel(*mark), kTop, x_.pixel(*mark), bottom_, kMarkStyle);
    }
    return out_ + segment(left_, kTop, left_, bottom_, kFrameStyle) +
           segment(left_, bottom_, right_, bottom_, kFrameStyle);
  }

 private:
  static constexpr double kTop = 26;

  void paint_x_ticks() {
    double free_from = 0;
    const bool named = !panel_.x_names.empty();
    const Names& labels = named ? panel_.x_names : x_.labels();
    for (std::size_t k = 0; k < labels.size(); ++k) {
      const double x = x_.pixel(named ? static_cast<double>(k) : x_.ticks()[k]);
      const std::string label = named ? shortened(labels[k], 120) : labels[k];
      const double half = kCharacter * static_cast<double>(display_width(label)) / 2;
      out_ += segment(x, bottom_, x, bottom_ + 4, kFrameStyle);
      if (x - half < free_from || x + half > width_ + 4) continue;
      out_ += text_at(x, bottom_ + 16, label, "middle");
      free_from = x + half + 3;
    }
  }

  void paint_line(const Line& line) {
    std::string points;
    for (std::size_t i = 0; i < line.x.size(); ++i) {
      if (!x_.shows(line.x[i]) || !y_.shows(line.y[i])) continue;
      points += fmt::format("{:.1f},{:.1f} ", x_.pixel(line.x[i]), y_.pixel(line.y[i]));
      if (line.dots) out_ += dot(x_.pixel(line.x[i]), y_.pixel(line.y[i]), line.style);
    }
    out_ += fmt::format(
        "<polyline points=\"{}\" fill=\"none\" stroke=\"{}\" stroke-dasharray=\"{}\" stroke-width=\"{}\" "
        "opacity=\"{}\" "
        "stroke-linejoin=\"round\"/>\n",
        points, line.style.colour, line.style.dashes, line.width, line.opacity);
  }

  void paint_box(std::size_t k) {
    const Box& box = panel_.boxes[k];
    const double room = (right_ - left_) / static_cast<double>(panel_.boxes.size());
    const double x = left_ + room * (static_cast<double>(k) + 0.5);
    const double half = std::min(18.0, 0.3 * room);
    const auto y = [&](std::size_t point) { return y_.pixel(box.points[point]); };
    const Style solid{box.style.colour, "none"};
    out_ += segment(x, y(0), x, y(1), solid, 1.4) + segment(x, y(3), x, y(4), solid, 1.4);
    out_ += fmt::format(
        "<rect x=\"{:.1f}\" y=\"{:.1f}\" width=\"{:.1f}\" height=\"{:.1f}\" fill=\"{}\" fill-opacity=\"0.3\" "
        "stroke=\"{}\"/>\n",
        x - half, y(3), 2 * half, y(1) - y(3), solid.colour, solid.colour);
    out_ += segment(x - half, y(2), x + half, y(2), solid, 2.2);
    out_ += text_at(x, bottom_ + (room < 58 && k % 2 == 1 ? 29 : 16), box.label, "middle");
  }

  void paint_interval(std::size_t k) {
    const Interval& interval = panel_.intervals[k];
    const double y = std::lerp(kTop, bottom_,
                               (static_cast<double>(k) + 0.5) / static_cast<double>(panel_.intervals.size()));
    out_ += segment(x_.pixel(interval.lower), y, x_.pixel(interval.upper), y, {interval.style.colour, "none"},
                    1.6);
    out_ += dot(x_.pixel(interval.centre), y, interval.style) +
            text_at(left_ - 5, y + 4, shortened(interval.label, left_ - 25), "end");
  }

  const Panel& panel_;
  Axis x_;
  Axis y_;
  double width_;
  double left_ = 0;
  double right_;
  double bottom_;
  std::string out_;
};

}  // namespace

Style style_of(std::size_t index) {
  constexpr std::array<Style, 7> kStyles{{{"#0072B2", "none"},
                                          {"#E69F00", "7 3"},
                                          {"#D55E00", "2 2"},
                                          {"#009E73", "9 2 2 2"},
                                          {"#CC79A7", "4 4"},
                                          {"#56B4E9", "12 3"},
                                          {"#555555", "1 3"}}};
  return kStyles[index % kStyles.size()];
}

Box box_of(std::string label, const Distribution& distribution, Style style) {
  Box box{std::move(label), {0.025, 0.25, 0.5, 0.75, 0.975}, style};
  for (double& point : box.points) point = distribution.quantile(point);
  return box;
}

std::string to_svg(const Chart& chart) {
  std::string body = text_at(8, 18, chart.title, "start", R"( font-size="14" font-weight="bold")");
  double x = 8;
  for (const auto& [label, style] : chart.legend) {
    body += segment(x, 36, x + 26, 36, style, 2) + text_at(x + 31, 40, label, "start");
    x += 48 + kCharacter * static_cast<double>(display_width(label));
  }
  const double top = chart.legend.empty() ? 26 : 48;
  const double width = kWidth / static_cast<double>(chart.columns);
  double height = top;
  for (std::size_t k = 0; k < chart.panels.size(); ++k) {
    if (k % chart.columns == 0) height += chart.panel_height;
    body += fmt::format("<g transform=\"translate({:.1f} {:.1f})\">\n{}</g>\n",
                        width * static_cast<double>(k % chart.columns), height - chart.panel_height,
                        PanelPainter(chart.panels[k], width, chart.panel_height).paint());
  }
  return fmt::format(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{0}\" height=\"{1}\" viewBox=\"0 0 {0} {1}\" "
      "role=\"img\" "
      "font-family=\"Helvetica, Arial, sans-serif\" font-size=\"11\" fill=\"#222222\">\n<title>{2}</title>\n"
      "<rect width=\"{0}\" height=\"{1}\" fill=\"#ffffff\"/>\n{3}</svg>\n",
      kWidth, height, escape_markup(chart.title), body);
}

}  // namespace crosshatch::io
