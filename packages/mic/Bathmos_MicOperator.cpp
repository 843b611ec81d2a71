#include <Bathmos_MicOperator.hpp>

#include <Bathmos_Instantiation.hpp>

namespace Bathmos::Details {
namespace {

constexpr const char* useIulbf = "IULBF handles such matrices";

template <class Scalar>
void requireDefiniteLook(const MatrixProfile<Scalar>& A, const Distribution& distribution) {
  if (A.looksDefinite()) return;
  const std::vector<double>& diagonal = A.sizes().diagonal;
  failTogether(*distribution.comm, [&] {
    for (int row = 0; row < sizeOf(diagonal); ++row) {
      if (diagonal[row] > 0) continue;
      throw SetupError(Cause::unsuitableMatrix,
                       concat(distribution.rowName(row), " has the diagonal entry ", diagonal[row],
                              ", which is not positive and so is no pivot for Cholesky"),
                       useIulbf);
    }
  });
  throw SetupError(Cause::unsuitableMatrix, "the matrix is not symmetric",
                   "use LOB if it comes from a mesh, and else IULBF");
}

}  // namespace

template <class Scalar, class Device>
MicOperator<Scalar, Device>::MicOperator(const Local& A, const MicOptions& options,
                                         Maker<Scalar, Device> maker)
    : options_(options),
      maker_(maker),
      numParts_(
          options.parts.value_or(maxOverRanks(*A.comm, partsForThreads<Device>(A.numRows())))),
      awkward_(A.hostRows, A, A.profile.grid(), options, numParts_) {
  failTogether(*A.comm, [&] {
    cholesky_.emplace(awkward_.split(A.hostRows, A).kept.graph(), awkward_.parts(),
                      options.levelOfFill);
    in_ = allocate<Scalar, Device>("Bathmos::MIC input", A.numRows());
    out_ = allocate<Scalar, Device>("Bathmos::MIC output", A.numRows());
  });
}

template <class Scalar, class Device>
void MicOperator<Scalar, Device>::factor(const Local& A) {
  constexpr int mostRetreats = 24;
  requireDefiniteLook(A.profile, A);
  EdgeSplit<Scalar> split = awkward_.split(A.hostRows, A);
  const EdgeColumns V(split.edges, split.kept.graph(), awkward_.parts(), A,
                      options_.update == MicUpdate::rsm ? options_.edgesPerColumn.value_or(1)
                                                        : options_.edgesPerColumn);
  relax_ = options_.relax;
  delta_ = options_.delta.value_or(options_.psi * awkward_.meshWidth() * awkward_.meshWidth());
  int retreats = 0;
  for (; !tryToFactor(A, split, V); ++retreats) {
    if (retreats == mostRetreats)
      throw SetupError(
          Cause::unsuitableMatrix,
          "no shift made the pivots positive, so the matrix is far from positive definite",
          useIulbf);
    retreat();
  }
  edgesPerColumn_ = V.edgesPerColumn;
  const auto entries = static_cast<double>(cholesky_->sparseFactors()->numEntries());
  figures_.set(
      "fill",
      sumOverRanks(*A.comm, entries) /
          std::max(1.0, sumOverRanks(*A.comm, static_cast<double>(A.hostRows.start(A.numRows())))));
  figures_.set("wrap_edges", V.numWrapping).set("cut_edges", V.numCut);
  figures_.set("capacitance_order", V.numColumns)
      .set("lumped", V.numColumns < V.numWrapping + V.numCut);
  figures_.set("refactorisations", retreats);
}

template <class Scalar, class Device>
bool MicOperator<Scalar, Device>::tryToFactor(const Local& A, EdgeSplit<Scalar>& split,
                                              const EdgeColumns& V) {
  woodbury_.reset();
  recursive_.reset();
  split.raiseDiagonal(delta_);
  PivotReport pivots;
  failTogether(*A.comm,
               [&] { pivots = cholesky_->factorModified(split.kept.rows(), true, relax_); });
  return onEveryRank(*A.comm, pivots.allPositive) &&
         (V.numColumns == 0 || tryToCorrect(A, V.correction));
}

template <class Scalar, class Device>
bool MicOperator<Scalar, Device>::tryToCorrect(const Local& A, const Correction& V) {
  if (options_.update == MicUpdate::rsm)
    return recursive_.emplace(A.comm, *cholesky_, V).positiveDefinite();
  try {
    woodbury_.emplace(
        A.comm, *cholesky_, V,
        typename Woodbury<Scalar, Device>::Options{{maker_, mumpsType}, std::nullopt, false});
  } catch (const SetupError& error) {
    if (error.cause() != Cause::singularCapacitance) throw;
    return false;
  }
  return woodbury_->capacitance().positiveDefinite();
}

/// The modification goes first, since it is what fails outside the M-matrices. A shift that is
/// large enough always succeeds.
template <class Scalar, class Device>
void MicOperator<Scalar, Device>::retreat() {
  constexpr double milder = 0.9;
  constexpr double leastShift = 1e-3;
  if (relax_ > 0) {
    relax_ = relax_ > milder ? milder : 0;
  } else {
    delta_ = std::max(3 * delta_, leastShift);
  }
}

template <class Scalar, class Device>
void MicOperator<Scalar, Device>::apply(const Array<const Scalar, Device>& x,
                                        const Vector& y) const {
  const DeviceLayout<Device>& layout = cholesky_->layout();
  layout.toSlots(x, in_);
  if (woodbury_) {
    woodbury_->solve(in_, out_, false);
  } else if (recursive_) {
    recursive_->solve(in_, out_);
  } else {
    cholesky_->solve(layout.allBatches(), in_, out_, false);
  }
  layout.template toRows<Scalar>(out_, y);
}

template <class Scalar, class Device>
void MicOperator<Scalar, Device>::resolve(Settings& settings) const {
  settings.resolve(MicKeys::relax, relax_);
  settings.resolve(MicKeys::delta, delta_);
  settings.resolve(MicKeys::lineLength, awkward_.lineLength());
  settings.resolve(MicKeys::parts, numParts_);
  settings.resolve(MicKeys::edgesPerColumn, edgesPerColumn_);
}

template <class Scalar, class Device>
std::size_t MicOperator<Scalar, Device>::bytes() const {
  return cholesky_->bytes() + bytesOf(awkward_.parts().rows, in_, out_) +
         (woodbury_ ? woodbury_->bytes() : 0) + (recursive_ ? recursive_->bytes() : 0);
}

#define BATHMOS_INSTANTIATE(Scalar, Device) template class MicOperator<Scalar, Device>;
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
