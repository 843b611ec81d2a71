#include <Bathmos_Layout.hpp>

#include <Bathmos_Clusters.hpp>
#include <Bathmos_HostProduct.hpp>
#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Seeded.hpp>

namespace Bathmos::Details {
namespace {

/// What asks more of a method, as bits.
enum Trait { zeroDiagonal = 1, negativeDiagonal = 2, positiveDiagonal = 4, asymmetry = 8 };

/// Whether A x differs from A^T x on each part, for a seeded x.
template <class Scalar>
std::vector<double> asymmetriesOf(const Clusters& parts, const HostRows<Scalar>& rows,
                                  const Distribution& where, const RowSizes& sizes) {
  constexpr double noise = 1e-5;
  std::vector<double> x(rows.numRows);
  for (int row = 0; row < rows.numRows; ++row) x[row] = seededUniform(where.globalIndex(row));
  const std::vector<double> byRows = hostProduct(rows, *where.halo, x);
  const std::vector<double> byColumns = hostProduct(rows, *where.halo, x, true);
  return parts.largest([&](int row) {
    return std::abs(byRows[row] - byColumns[row]) > noise * sizes.of(row) ? 1.0 : 0.0;
  });
}

template <class Scalar>
std::vector<int> traitsOf(const Clusters& parts, const HostRows<Scalar>& rows,
                          const Distribution& where, const MatrixProfile<Scalar>& profile) {
  const RowSizes& sizes = profile.sizes();
  std::vector<int> traits(parts.count);
  const auto note = [&](Trait trait, const std::vector<double>& present) {
    for (int part = 0; part < parts.count; ++part) traits[part] |= present[part] > 0 ? trait : 0;
  };
  const auto withSign = [&](int sign) {
    return parts.largest([&](int row) {
      return (sign == 0 ? sizes.diagonal[row] == 0 : sign * sizes.diagonal[row] > 0) ? 1.0 : 0.0;
    });
  };
  note(zeroDiagonal, withSign(0));
  note(negativeDiagonal, withSign(-1));
  note(positiveDiagonal, withSign(1));
  if (!profile.symmetric()) note(asymmetry, asymmetriesOf(parts, rows, where, sizes));
  return traits;
}

}  // namespace

Layout::Layout(const Distribution& whole, const FieldLabels& labels, int count) {
  const FieldLabels all = whole.halo->withGhosts(labels);
  for (int label = 0; label < count; ++label)
    fields.emplace_back(whole, all, static_cast<char>(label));
}

void Layout::keepIndicesOf(const Distribution& whole) {
  for (Field& field : fields) {
    std::vector<long long> indices(field.size());
    for (int k = 0; k < field.size(); ++k) indices[k] = whole.globalIndex(field.rows[k]);
    field.where = distributionOf(std::move(indices), columnsOf(field.where, field.size()), whole);
  }
}

std::size_t Layout::bytes() const {
  std::size_t total = 0;
  for (const Field& field : fields) total += bytesOf(field.rows, field.columnOf);
  return total;
}

/// A small part is unlike the largest if it asks more. A sizeable one is so if it differs at all.
template <class Scalar>
std::optional<Layout> layoutOfUnlikeParts(const HostRows<Scalar>& rows, const Distribution& where,
                                          const MatrixProfile<Scalar>& profile) {
  constexpr double sizeable = 0.2;
  constexpr double otherStencil = 1.6;
  const Clusters& parts = profile.cohesion()->parts();
  const auto isCoupled = [&](int part) { return parts.rows[part] > 1; };
  if (parts.total([&](int part) { return isCoupled(part) ? 1 : 0; }) < 2) return std::nullopt;
  const std::vector<int> traits = traitsOf(parts, rows, where, profile);
  const std::vector<double> entries = parts.sums(
      [&](int row) { return static_cast<double>(rows.start(row + 1) - rows.start(row)); });
  const auto largest = [&](const auto& valueOf) {
    double most = 0;
    for (int part = 0; part < parts.count; ++part) most = std::max<double>(most, valueOf(part));
    return maxOverRanks(*where.comm, most);
  };
  const double most = largest([&](int part) { return isCoupled(part) ? entries[part] : 0; });
  const double length =
      largest([&](int k) { return entries[k] == most ? most / parts.rows[k] : 0; });
  const auto usual =
      static_cast<int>(largest([&](int k) { return entries[k] == most ? traits[k] : 0; }));
  const auto isUnlike = [&](int part) {
    if (entries[part] < sizeable * most) return (traits[part] | usual) != usual;
    const double longer = entries[part] / parts.rows[part] / length;
    return traits[part] != usual || std::max(longer, 1 / longer) > otherStencil;
  };
  FieldLabels labels(rows.numRows);
  for (int row = 0; row < rows.numRows; ++row)
    labels[row] = isCoupled(parts.of[row]) && isUnlike(parts.of[row]) ? 1 : 0;
  const long long others =
      sumOverRanks(*where.comm, 1LL * std::count(labels.begin(), labels.end(), 1));
  if (others == 0 || others == where.globalRows) return std::nullopt;
  Layout layout(where, labels, 2);
  layout.keepIndicesOf(where);
  return layout;
}

#define BATHMOS_INSTANTIATE(Scalar)                                                                \
  template std::optional<Layout> layoutOfUnlikeParts(const HostRows<Scalar>&, const Distribution&, \
                                                     const MatrixProfile<Scalar>&);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
