#include "Testing.hpp"

#include <Bathmos_Errors.hpp>
#include <Bathmos_ParameterTable.hpp>

namespace Bathmos::Testing {
namespace {

using Details::Parameter;
using Details::Settings;
using Teuchos::ParameterList;

enum class Colour { red, green };

const Details::ParameterTable table{"TOY",
                                    "",
                                    {Parameter::choice("toy: colour", {"Red", "Green"}, "auto", ""),
                                     Parameter::integer("toy: count", "3", "").within(1, 9),
                                     Parameter::real("toy: weight", "auto", "").within(0),
                                     Parameter::flag("toy: on", "false", "")}};

template <class T>
std::string rejectionOf(const char* key, T value) {
  return messageOf<InputError>([&] { return Settings(table, ParameterList().set(key, value)); });
}

TEST(ParameterTable, DefaultsHoldForMissingKeys) {
  const Settings settings(table);
  EXPECT_EQ(settings.choice<Colour>("toy: colour"), std::nullopt);
  EXPECT_EQ(settings.integer("toy: count"), 3);
  EXPECT_EQ(settings.real("toy: weight"), std::nullopt);
  EXPECT_EQ(settings.flag("toy: on"), false);
}

TEST(ParameterTable, TakesAnySpellingThatLosesNothing) {
  ParameterList list;
  list.set("toy: colour", "gREEN")
      .set("toy: count", 4.0)
      .set("toy: weight", 2LL)
      .set("toy: on", "True");
  const Settings settings(table, list);
  EXPECT_EQ(settings.choice<Colour>("toy: colour"), Colour::green);
  EXPECT_EQ(settings.integer("toy: count"), 4);
  EXPECT_EQ(settings.real("toy: weight"), 2.0);
  EXPECT_EQ(settings.flag("toy: on"), true);
  EXPECT_EQ(Details::oneLine(settings.list()), "colour = Green, count = 4, weight = 2, on = true");
}

TEST(ParameterTable, RejectionsSayWhatIsValid) {
  EXPECT_THAT(rejectionOf("toy: cuont", 1), HasSubstr(R"(did you mean "toy: count"?)"));
  EXPECT_THAT(rejectionOf("toy: count", 2.5), HasSubstr("an integer from 1 to 9"));
  EXPECT_THAT(rejectionOf("toy: count", 10), HasSubstr(R"(not "10")"));
  EXPECT_THAT(rejectionOf("toy: count", "auto"), HasSubstr("an integer"));
  EXPECT_THAT(rejectionOf("toy: count", true), HasSubstr("an integer"));
  EXPECT_THAT(rejectionOf("toy: weight", -1), HasSubstr("of at least 0, or auto"));
  EXPECT_THAT(rejectionOf("toy: weight", std::nan("")), HasSubstr("a real number"));
  EXPECT_THAT(rejectionOf("toy: weight", "1,5"), HasSubstr("a real number"));
  EXPECT_THAT(rejectionOf("toy: colour", "blue"), HasSubstr("one of Red, Green, or auto"));
  EXPECT_THAT(rejectionOf("toy: on", 2), HasSubstr("true or false"));
}

}  // namespace
}  // namespace Bathmos::Testing
