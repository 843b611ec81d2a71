#include <Bathmos_Division.hpp>

#include <Bathmos_Errors.hpp>
#include <Bathmos_Instantiation.hpp>

namespace Bathmos::Details {
namespace {

bool isAmong(double number, const std::vector<int>& numbers) {
  return std::count(numbers.begin(), numbers.end(), number) > 0;
}

bool reaches(const SurveyedField& field, const std::vector<int>& second, int side) {
  return std::any_of(field.numbers.begin(), field.numbers.end(),
                     [&](int number) { return isAmong(number, second) == (side == 1); });
}

template <class Scalar, class Device>
std::optional<std::vector<double>> numbersOf(const ProfiledMatrix<Scalar, Device>& A,
                                             bool areNeeded) {
  if (A.hints.fields) return A.hints.fields->values();
  const bool isPlain = A.profile.sizes().anyZeroDiagonal || A.hints.edges || A.hints.schur ||
                       A.profile.complexForm();
  if (!areNeeded && (isPlain || A.coupledNodes().size == 1)) return std::nullopt;
  return componentsOf(A.coupledNodes());
}

/// Of the rows that are marked, or of all.
double highestOf(const std::vector<double>& numbers, const std::optional<FieldLabels>& marked,
                 const Comm& comm) {
  double highest = -HUGE_VAL;
  for (int row = 0; row < sizeOf(numbers); ++row) {
    if (!marked || (*marked)[row] != 0) highest = std::max(highest, numbers[row]);
  }
  return maxOverRanks(comm, highest);
}

/// The components most of whose rows are marked, unless the marks are spread over others too.
std::vector<int> markedComponents(const std::vector<double>& numbers, const FieldLabels& marked,
                                  const Comm& comm) {
  constexpr double nearlyAll = 0.95;
  std::vector<double> rows(largestNode);
  std::vector<double> marks(largestNode);
  for (int row = 0; row < sizeOf(numbers); ++row) {
    rows[std::lround(numbers[row])] += 1;
    marks[std::lround(numbers[row])] += marked[row];
  }
  sumOverRanks(comm, rows);
  sumOverRanks(comm, marks);
  std::vector<int> components;
  double excess = 0;
  for (int c = 0; c < largestNode; ++c) {
    const bool counts = 2 * marks[c] > rows[c];
    if (counts) components.push_back(c);
    excess += ((counts ? 1 : 0) - nearlyAll) * marks[c];
  }
  return excess > 0 ? components : std::vector<int>();
}

std::vector<int> lastToEliminate(const std::vector<SurveyedField>& fields) {
  if (fields.size() < 2) return {};
  const auto isLocal = [](const SurveyedField& field) { return field.isLocal; };
  if (std::none_of(fields.begin(), fields.end(), isLocal)) {
    return std::min_element(
               fields.rbegin(), fields.rend(),
               [](const auto& a, const auto& b) { return a.numbers.size() < b.numbers.size(); })
        ->numbers;
  }
  std::vector<int> elliptic;
  for (const SurveyedField& field : fields) {
    if (!field.isLocal) elliptic.insert(elliptic.end(), field.numbers.begin(), field.numbers.end());
  }
  return elliptic;
}

}  // namespace

int Division::fieldsOn(int side) const {
  return static_cast<int>(std::count_if(fields.begin(), fields.end(), [&](const auto& field) {
    return reaches(field, second, side);
  }));
}

bool Division::allFirst(bool SurveyedField::*property) const {
  return fieldsOn(0) > 0 && std::all_of(fields.begin(), fields.end(), [&](const auto& field) {
           return field.*property || !reaches(field, second, 0);
         });
}

template <class Scalar, class Device>
std::optional<Division> divisionOf(const ProfiledMatrix<Scalar, Device>& A,
                                   const std::optional<std::vector<int>>& second, bool byHighest) {
  const std::optional<FieldLabels>& ofSaddle = A.profile.secondField();
  auto numbers = numbersOf(A, second.has_value());
  if (!numbers) return ofSaddle ? std::optional(Division{*ofSaddle}) : std::nullopt;

  Division division{FieldLabels(A.numRows()), true, std::move(*numbers)};
  division.fields = A.hints.fields
                        ? surveyFields(A.hostRows, A, A.profile.sizes(), division.numbers)
                        : A.profile.fieldsOfNodes(A.hints.blockSize);
  const auto keep = [&](const auto& isKept) {
    std::transform(division.numbers.begin(), division.numbers.end(), division.labels.begin(),
                   isKept);
  };
  if (!second && A.hints.fields && (ofSaddle || byHighest)) {
    const double highest = highestOf(division.numbers, ofSaddle, *A.comm);
    keep([&](double number) { return number == highest; });
    if (isInt(highest)) division.second = {static_cast<int>(highest)};
  } else {
    division.second = second     ? *second
                      : ofSaddle ? markedComponents(division.numbers, *ofSaddle, *A.comm)
                                 : lastToEliminate(division.fields);
    if (!second && ofSaddle && division.second.empty()) return Division{*ofSaddle};
    keep([&](double number) { return isAmong(number, division.second); });
  }
  const long long kept =
      sumOverRanks(*A.comm, 1LL * std::count(division.labels.begin(), division.labels.end(), 1));
  if (kept > 0 && kept < A.globalRows) return division;
  if (!second || A.globalRows < 2) return std::nullopt;
  throw InputError(
      concat(R"("fields: second" has the number of )", kept == 0 ? "no" : "every",
             R"( row; the numbers are those of "fields", or else count a node's unknowns from 0)"));
}

#define BATHMOS_INSTANTIATE(Scalar, Device)                                          \
  template std::optional<Division> divisionOf(const ProfiledMatrix<Scalar, Device>&, \
                                              const std::optional<std::vector<int>>&, bool);
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
