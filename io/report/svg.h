// Small multiples as a self-contained SVG: a grid of panels with labelled axes under one legend.
#pragma once

#include <array>
#include <optional>

#include "engine/base/text.h"
#include "engine/posterior/distribution.h"

namespace crosshatch::io {

/// Okabe and Ito's palette, which readers with any common colour blindness can tell apart. Each colour has
/// its own dash pattern too, for print in grey.
struct Style {
  std::string_view colour;
  std::string_view dashes;
};
Style style_of(std::size_t index);

struct Line {
  Vector x;
  Vector y;
  Style style;
  double width = 1.6;
  double opacity = 1;
  bool dots = false;
};

/// The 2.5, 25, 50, 75 and 97.5% points.
struct Box {
  std::string label;
  std::array<double, 5> points;
  Style style;
};
Box box_of(std::string label, const Distribution& distribution, Style style);

struct Interval {
  std::string label;
  double lower;
  double centre;
  double upper;
  Style style;
};

/// A panel has lines, or upright boxes, or intervals listed from the top down.
struct Panel {
  std::string title;
  std::string x_label;
  std::string y_label;
  bool log_axes = false;
  bool from_zero = false;
  bool whole_x = false;  // ticks only at whole numbers
  Names x_names;         // of the places 0, 1, …, which then take the place of ticks
  std::vector<Line> lines;
  std::vector<Box> boxes;
  std::vector<Interval> intervals;
  std::optional<double> mark;  // a dashed line across the values' axis
};

struct Chart {
  std::string name;  // for its file
  std::string title;
  std::vector<std::pair<std::string, Style>> legend;
  std::vector<Panel> panels;
  std::size_t columns = 3;
  double panel_height = 200;
};

inline constexpr Style kMarkStyle{"#000000", "4 3"};

std::string to_svg(const Chart& chart);

}  // namespace crosshatch::io
