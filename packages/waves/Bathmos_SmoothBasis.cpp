#include <Bathmos_SmoothBasis.hpp>

#include <Bathmos_Aggregates.hpp>
#include <Bathmos_Instantiation.hpp>
#include <Bathmos_RowTraffic.hpp>
#include <Bathmos_TripleProduct.hpp>

#include <complex>

namespace Bathmos::Details {
namespace {

using Complex = std::complex<double>;

constexpr double threshold = 0.15;
constexpr std::array dampings{0.7, 1.3};

SparseMatrix<double> indicatorsOf(const Aggregates& aggregates, Columns& columns) {
  SparseMatrix<double> T;
  for (const Address aggregate : aggregates.of) {
    if (aggregate.rank >= 0) T.add(columns.numberOf(aggregate), 1);
    T.closeRow();
  }
  T.numColumns = columns.size();
  return T;
}

/// I - damping D^{-1} A_S, where A_S has the strong couplings, and no negative row sums.
SparseMatrix<double> jacobiStep(const StrongCouplings& strong, double damping) {
  SparseMatrix<double> S;
  for (int row = 0; row < strong.numRows(); ++row) {
    double diagonal = strong.excess[row];
    strong.forEach(row, [&](const auto& coupling) { diagonal += coupling.share; });
    S.add(row, diagonal > 0 ? 1 - damping : 1);
    strong.forEach(row, [&](const auto& coupling) {
      S.add(coupling.column, damping * coupling.share / diagonal);
    });
    S.closeRow();
  }
  return S;
}

/// What a row drops is shared among its other entries, so that it keeps its sum.
SparseMatrix<double> withoutSmallEntries(const SparseMatrix<double>& P) {
  constexpr double least = 0.05;  // of the row's largest
  SparseMatrix<double> kept(P.numColumns);
  kept.reserve(P.numRows(), P.numEntries());
  for (int row = 0; row < P.numRows(); ++row) {
    double bound = 0;
    double dropped = 0;
    double sizes = 0;
    P.forEachEntry(row, [&](int /*j*/, double p) { bound = std::max(bound, least * std::abs(p)); });
    P.forEachEntry(row, [&](int /*j*/, double p) {
      std::abs(p) > bound ? sizes += std::abs(p) : dropped += p;
    });
    P.forEachEntry(row, [&](int j, double p) {
      if (std::abs(p) > bound) kept.add(j, p + dropped * std::abs(p) / sizes);
    });
    kept.closeRow();
  }
  return kept;
}

/// With one part, that is the real part.
template <class Scalar>
SparseMatrix<Scalar> realFormOf(const SparseMatrix<Complex>& A, int numParts) {
  SparseMatrix<Scalar> form(numParts * A.numColumns);
  form.reserve(numParts * A.numRows(), A.numEntries() * numParts * numParts);
  for (int row = 0; row < numParts * A.numRows(); ++row) {
    A.forEachEntry(row / numParts, [&](int column, Complex a) {
      const std::array<double, 3> block{a.imag(), a.real(), -a.imag()};
      for (int part = 0; part < numParts; ++part)
        form.add(numParts * column + part, static_cast<Scalar>(block[1 + part - row % numParts]));
    });
    form.closeRow();
  }
  return form;
}

}  // namespace

template <class Scalar>
SmoothBasis::SmoothBasis(const HostRows<Scalar>& A, const Distribution& where,
                         const RowSizes& sizes)
    : numRows(A.numRows), columns(*where.comm, 0) {
  const StrongCouplings strong(A, *where.halo, sizes, threshold);
  const Aggregates aggregates(strong, where);
  columns = Columns(*where.comm, aggregates.count);
  P = indicatorsOf(aggregates, columns);
  for (const double damping : dampings) {
    P = withoutSmallEntries(sparseProduct(jacobiStep(strong, damping), P));
    P.append(fetchRows(where.comm, *where.halo, P.rows(), columns));
    P.numColumns = columns.size();
  }
}

template <class Scalar>
SparseMatrix<Scalar> SmoothBasis::inParts(int numParts) const {
  SparseMatrix<Scalar> blocks(numParts * P.numColumns);
  blocks.reserve(numParts * numRows, numParts * P.numEntries());
  for (int row = 0; row < numParts * numRows; ++row) {
    P.forEachEntry(row / numParts, [&](int j, double p) {
      blocks.add(numParts * j + row % numParts, static_cast<Scalar>(p));
    });
    blocks.closeRow();
  }
  return blocks;
}

template <class Scalar>
SparseMatrix<Scalar> SmoothBasis::shareOfProduct(const HostRows<Scalar>& A,
                                                 const std::vector<Scalar>* imaginary) const {
  const SparseMatrix<double> R = transposed<double>(P, numRows, P.numColumns);
  const auto multiply = [&](const RowSupply& rows, SparseMatrix<Complex>& product) {
    TripleProduct<Complex> triple(A.numColumns, P.numColumns);
    for (const int row : rows) {
      R.forEachEntry(row, [&](int i, double r) {
        triple.addRow(A, i, [&](Complex& sum, int /*column*/, std::size_t k) {
          sum += r * Complex(A.value(k), imaginary == nullptr ? 0 : (*imaginary)[k]);
        });
      });
      triple.closeRow(
          [&](auto& sums, int i, Complex ra) {
            P.forEachEntry(i, [&](int j, double p) { sums.add(j, ra * p); });
          },
          [&](int column, Complex sum) { product.add(column, sum); });
      product.closeRow();
    }
  };
  constexpr int fewest = 100;
  return realFormOf<Scalar>(
      rowsOnThreads<Complex>("Bathmos::Galerkin product of waves", R.numRows(), P.numColumns,
                             P.numEntries(), multiply, fewest),
      imaginary == nullptr ? 1 : 2);
}

#define BATHMOS_INSTANTIATE(Scalar)                                                  \
  template SmoothBasis::SmoothBasis(const HostRows<Scalar>&, const Distribution&,    \
                                    const RowSizes&);                                \
  template SparseMatrix<Scalar> SmoothBasis::inParts(int) const;                     \
  template SparseMatrix<Scalar> SmoothBasis::shareOfProduct(const HostRows<Scalar>&, \
                                                            const std::vector<Scalar>*) const;
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
