#include <Bathmos_StairOptions.hpp>

#include <Bathmos_Errors.hpp>

namespace Bathmos::Details {

const ParameterTable& stairParameters() {
  static const ParameterTable table{
      "STAIR",
      "Polynomials in a stair splitting: band solves on lines, phase by phase.",
      {Parameter::choice(StairKeys::type, {"I", "II", "additive", "symmetric", "Jacobi"}, "auto",
                         "The splitting. auto is symmetric, a sweep of type I and one of type II."),
       Parameter::integer(StairKeys::blockSize, "0",
                          "Rows in a block, with the paper's phases. 0 finds blocks and phases "
                          "from the matrix.")
           .within(0),
       Parameter::integer(
           StairKeys::steps, "auto",
           "How often the splitting is applied. auto follows the estimated spectrum.")
           .within(1, 1000),
       Parameter::choice(StairKeys::polynomial, {"Neumann", "Chebyshev"}, "auto",
                         "The weights of the steps. auto is Chebyshev for a real spectrum that "
                         "comes close to zero, unless h is given."),
       Parameter::real(StairKeys::h, "auto",
                       "The weight of the last Neumann term. auto minimises the estimated "
                       "condition number."),
       Parameter::real(StairKeys::lambda, "1", "The weight of type II in the additive type.")
           .within(0),
       Parameter::flag(StairKeys::explicitInverse, "false",
                       "Store the inverse of the stair matrix. Its blocks are dense, so it suits "
                       "small ones.")}};
  return table;
}

StairOptions::StairOptions(const Settings& settings)
    : type(settings.choice<StairType>(StairKeys::type)),
      blockSize(*settings.integer(StairKeys::blockSize)),
      steps(settings.integer(StairKeys::steps)),
      polynomial(settings.choice<PolynomialKind>(StairKeys::polynomial)),
      h(settings.real(StairKeys::h)),
      lambda(*settings.real(StairKeys::lambda)),
      explicitInverse(*settings.flag(StairKeys::explicitInverse)) {
  if (polynomial == PolynomialKind::chebyshev && h.value_or(1) != 1) {
    throw InputError(R"(STAIR: "stair: h" weighs a Neumann term, so Chebyshev cannot take it)");
  }
}

StairForm StairForm::transposed() const {
  if (type == StairType::one) return {StairType::two};
  if (type == StairType::two) return {StairType::one};
  return {type, 1 - first};
}

bool StairForm::keepsSymmetry() const {
  return type == StairType::symmetric || type == StairType::jacobi ||
         (type == StairType::additive && first == 0.5);
}

}  // namespace Bathmos::Details
