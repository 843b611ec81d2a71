#include <Bathmos_NullBasis.hpp>

#include <Bathmos_HostProduct.hpp>
#include <Bathmos_Instantiation.hpp>

#include <algorithm>
#include <limits>

namespace Bathmos::Details {
namespace {

using Column = std::vector<double>;

std::vector<double> dotsIn(const Partition& parts, const Column& a, const Column& b) {
  return parts.sums([&](int row) { return a[row] * b[row]; });
}

void normaliseIn(const Partition& parts, Column& v) {
  const auto divideBy = [&](const auto& divisorOf) {
    for (int row = 0; row < sizeOf(v); ++row)
      v[row] = v[row] == 0 ? 0 : v[row] / divisorOf(parts.of[row]);
  };
  const auto largest = parts.largest([&](int row) { return std::abs(v[row]); });
  divideBy([&](int k) { return largest[k]; });
  auto norms = dotsIn(parts, v, v);
  for (double& norm : norms) norm = std::sqrt(norm);
  divideBy([&](int k) { return norms[k]; });
}

}  // namespace

template <class Scalar, class Device>
NullBasis<Scalar, Device>::NullBasis(const Frame& frame, bool ofTranspose)
    : frame_(&frame), ofTranspose_(ofTranspose) {
  const Cohesion& cohesion = frame.cohesion();
  if (!cohesion.anyFloats) return;
  std::vector<bool> floats(frame.parts().count);
  for (int k = 0; k < sizeOf(floats); ++k)
    floats[k] =
        (ofTranspose ? cohesion.left : cohesion.right)[k] == Floats::exactly || isBlurred(k);
  Column constants(frame.parts().of.size());
  for (int row = 0; row < sizeOf(constants); ++row)
    constants[row] = ofTranspose ? frame.left(row) : frame.right(row);
  add(novelty(std::move(constants)), floats);
}

template <class Scalar, class Device>
int NullBasis<Scalar, Device>::offer(Column candidate, const Matrix& A) {
  candidate = novelty(std::move(candidate));
  const std::vector<bool> isNull = whereNull(candidate, A);
  return add(std::move(candidate), isNull);
}

template <class Scalar, class Device>
Column NullBasis<Scalar, Device>::novelty(Column v, const std::vector<Column>& others) const {
  constexpr double leastNovelty = 1e3 * std::numeric_limits<Scalar>::epsilon();
  const Partition& parts = frame_->parts();
  normaliseIn(parts, v);
  for (int round = 0; round < 2 && columns_.size() + others.size() > 0; ++round) {
    for (const auto* known : {&columns_, &others}) {
      for (const Column& column : *known) {
        const auto shares = dotsIn(parts, column, v);
        for (int row = 0; row < sizeOf(v); ++row) v[row] -= shares[parts.of[row]] * column[row];
      }
    }
    const auto squares = dotsIn(parts, v, v);
    for (int row = 0; row < sizeOf(v); ++row)
      v[row] = squares[parts.of[row]] > leastNovelty * leastNovelty ? v[row] : 0;
    normaliseIn(parts, v);
  }
  return v;
}

/// A v must be what rounding leaves of its terms. In a definite matrix it is enough that the energy
/// is, which a rougher vector achieves.
template <class Scalar, class Device>
std::vector<bool> NullBasis<Scalar, Device>::whereNull(const Column& v, const Matrix& A) const {
  constexpr double epsilon = std::numeric_limits<Scalar>::epsilon();
  const Clusters& parts = frame_->parts();
  const Column image = hostProduct(A.hostRows, *A.halo, v, ofTranspose_);
  const Column terms = absoluteProduct(A.hostRows, *A.halo, v, ofTranspose_);
  const Column sizes =
      ofTranspose_ ? absoluteProduct(A.hostRows, *A.halo, Column(v.size(), 1), true) : Column();
  const auto equilibrated = [&](const Column& entries) {
    return parts.sums([&](int row) {
      const double size = ofTranspose_ ? sizes[row] : A.profile.sizes().of(row);
      return size == 0 ? 0 : (entries[row] / size) * (entries[row] / size);
    });
  };
  const auto left = equilibrated(image);
  const auto all = equilibrated(terms);
  const auto energy = dotsIn(parts, v, image);
  const auto allEnergy = parts.sums([&](int row) { return std::abs(v[row]) * terms[row]; });
  const bool definite = A.profile.looksDefinite();
  std::vector<bool> isNull(parts.count);
  for (int k = 0; k < parts.count; ++k) {
    const double share = std::sqrt(left[k] / all[k]);
    const double noise = isBlurred(k) ? mostBlur / std::sqrt(parts.rows[k]) : 4 * epsilon;
    const bool isExpected = frame_->cohesion().floats(k) && (hasAny_.empty() || !hasAny_[k]);
    isNull[k] = share <= (isExpected ? 1000 : 30) * epsilon ||
                (definite && share <= mostBlur && std::abs(energy[k]) <= noise * allEnergy[k]);
  }
  return isNull;
}

template <class Scalar, class Device>
int NullBasis<Scalar, Device>::add(Column column, const std::vector<bool>& inPart) {
  const Partition& parts = frame_->parts();
  const auto count = static_cast<int>(parts.total([&](int k) { return inPart[k] ? 1 : 0; }));
  if (count == 0) return 0;
  hasAny_.resize(parts.count);
  for (int k = 0; k < parts.count; ++k) hasAny_[k] = hasAny_[k] || inPart[k];
  std::vector<int> groups = parts.of;
  for (int row = 0; row < sizeOf(column); ++row) {
    if (!inPart[groups[row]]) column[row] = 0;
    if (!hasAny_[groups[row]]) groups[row] = -1;
  }
  runs_.emplace(groups, parts.count);
  onDevice_.push_back(toDeviceAs<Scalar, Device>("Bathmos::null vectors", column));
  columns_.push_back(std::move(column));
  return count;
}

template <class Scalar, class Device>
void NullBasis<Scalar, Device>::removeFrom(const Array<Scalar, Device>& x) const {
  for (const auto& column : onDevice_) {
    std::vector<double> shares = runs_->dots(column, x);
    frame_->parts().sumOverRanks(shares);
    runs_->subtract(x, shares, column);
  }
}

template <class Scalar, class Device>
Column shiftAlong(const std::vector<Column>& V, const NullBasis<Scalar, Device>& W,
                  const ProfiledMatrix<Scalar, Device>& A, const Frame& frame, const Column& r,
                  const Column& x) {
  constexpr double dwarfs = 1e3;
  const Partition& parts = frame.parts();
  const int height = sizeOf(W.columns());
  std::vector<std::vector<double>> products;  // of W with A V, and last with r
  for (int j = 0; j <= sizeOf(V); ++j) {
    const Column image = j < sizeOf(V) ? hostProduct(A.hostRows, *A.halo, V[j]) : r;
    for (const Column& w : W.columns()) products.push_back(dotsIn(parts, w, image));
  }
  const auto squares = dotsIn(parts, x, x);
  DenseMatrix amounts(sizeOf(V), parts.count);
  for (int k = 0; k < parts.count; ++k) {
    if (!frame.cohesion().isBlurred(k)) continue;
    DenseMatrix S(height, sizeOf(V));
    DenseMatrix defect(height, 1);
    for (int n = 0; n < sizeOf(products); ++n)
      (n / height < sizeOf(V) ? S(n % height, n / height) : defect(n % height, 0)) = products[n][k];
    Svd svd(S);
    svd.truncate(height, std::numeric_limits<Scalar>::epsilon() * svd.sigma[0]);
    DenseMatrix along = transposeTimes(svd.U, defect);
    for (int i = 0; i < along.rows(); ++i) along(i, 0) /= svd.sigma[i];
    if (along.rows() > 0 && along.columnNorm(0) <= dwarfs * std::sqrt(squares[k]))
      svd.V.addProduct(1, along.column(0), amounts.column(k));
  }
  Column shift(x.size());
  for (int j = 0; j < sizeOf(V); ++j) {
    for (int row = 0; row < sizeOf(x); ++row) shift[row] += amounts(j, parts.of[row]) * V[j][row];
  }
  return shift;
}

#define BATHMOS_INSTANTIATE(Scalar, Device)                                                      \
  template class NullBasis<Scalar, Device>;                                                      \
  template Column shiftAlong(const std::vector<Column>&, const NullBasis<Scalar, Device>&,       \
                             const ProfiledMatrix<Scalar, Device>&, const Frame&, const Column&, \
                             const Column&);
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
