#include <Bathmos_FortranFormat.hpp>

#include <Bathmos_Text.hpp>

#include <algorithm>
#include <utility>

namespace Bathmos::Details {
namespace {

class FormatParser {
 public:
  FormatParser(std::string_view text, const LineReader& reader)
      : given_(text), text_(upperCase(text.substr(0, 80))), reader_(reader) {
    text_.erase(std::remove(text_.begin(), text_.end(), ' '), text_.end());
  }

  FortranFormat parse() {
    item();
    if (next_ != text_.size() || fields_.empty()) refuse();
    return fields_;
  }

 private:
  [[noreturn]] void refuse() const {
    reader_.fail(concat("the Fortran format ", inQuotes(given_), " is not supported"));
  }

  bool take(std::string_view anyOf) {
    const bool found = next_ < text_.size() && anyOf.find(text_[next_]) != std::string_view::npos;
    next_ += found ? 1 : 0;
    return found;
  }

  std::optional<int> number() {
    const std::size_t first = next_;
    while (next_ < first + 3 && take("0123456789")) {
    }
    return next_ > first ? std::optional(std::stoi(text_.substr(first, next_ - first)))
                         : std::nullopt;
  }

  void item() {
    constexpr int mostItems = 10000;
    if (++items_ > mostItems) refuse();
    const int sign = take("-") ? -1 : 1;
    const std::optional<int> count = number();
    if (take("P")) {
      scale_ = sign * count.value_or(0);
    } else if (take("X")) {
      column_ += count.value_or(1);
    } else {
      const std::size_t first = next_;
      for (int k = 0; k < std::max(1, count.value_or(1)); ++k) {
        next_ = first;
        groupOrField();
      }
    }
  }

  void groupOrField() {
    if (take("(")) {
      for (; !take(")"); take(",")) item();
      return;
    }
    if (take("E")) {
      take("SN");
    } else if (!take("IDFG")) {
      refuse();
    }
    const std::size_t width = number().value_or(0);
    const int decimals = take(".") ? number().value_or(0) : 0;
    if (take("E")) number();
    if (width == 0 || fields_.size() > 1000) refuse();
    fields_.push_back({std::exchange(column_, column_ + width), width, decimals, scale_});
  }

  std::string_view given_;
  std::string text_;
  const LineReader& reader_;
  std::size_t next_ = 0;
  std::size_t column_ = 0;
  int scale_ = 0;
  int items_ = 0;
  FortranFormat fields_;
};

}  // namespace

FortranFormat parseFortranFormat(std::string_view text, const LineReader& reader) {
  return FormatParser(text, reader).parse();
}

}  // namespace Bathmos::Details
