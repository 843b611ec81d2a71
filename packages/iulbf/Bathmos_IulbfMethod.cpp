#include <Bathmos_ColumnMethod.hpp>

#include <Bathmos_IulbfOperator.hpp>
#include <Bathmos_MumpsFactors.hpp>
#include <Bathmos_RowExchange.hpp>

namespace Bathmos::Details {
namespace {

template <class Scalar, class Device>
class IulbfMethod final : public ColumnMethod<Scalar, Device> {
  using Base = ColumnMethod<Scalar, Device>;
  using typename Base::ConstVector;
  using typename Base::Matrix;
  using typename Base::Vector;
  using ExchangeOfVectors = Permutation::OfVectors<Scalar, Device>;

 public:
  IulbfMethod(const Settings& settings, Maker<Scalar, Device> /*maker*/)
      : Base(settings), options_(settings), local_(options_) {}

  Preparation preparation() const override { return {true, options_.scaling, false}; }

  /// It takes any matrix, with ever fuller factors. The last has them all, for want of MUMPS.
  Proposals proposals(const Matrix& A) const override {
    const Load load = A.load();
    const double ranks = isBetterGathered(A) ? A.comm->getSize() : 1;
    const auto with = [&](const Teuchos::ParameterList& keys, const char* cause, double fill,
                          double iterations) {
      const double forEachEntry = fill * (600 + 20 * A.profile.shares().entriesPerRow);
      return Proposal{{this->type(), keys},
                      cause,
                      ranks * load.work(2000, forEachEntry),
                      ranks * load.work(25, 2 * fill),
                      iterations};
    };
    const auto dropping = [](double tolerance, double maxFill) {
      return Teuchos::ParameterList()
          .set(IulbfKeys::dropTolerance, tolerance)
          .set(IulbfKeys::maxFill, maxFill);
    };
    Proposals all{with({}, "it pivots", 4, 60),
                  with(dropping(1e-5, 50), "it pivots, and drops little", 16, 30)};
    if (!builtWithMumps())
      all.push_back(with(dropping(0, 0).set(IulbfKeys::distribution, "gather"),
                         "it pivots, and drops nothing", 64 + std::sqrt(load.rows), 2));
    return all;
  }

 private:
  /// Cutting a hard matrix costs far more iterations than the ranks win back.
  static bool isBetterGathered(const Matrix& A) {
    constexpr long long small = 500000;
    const long long entries = A.globalEntries();
    return entries <= small ||
           (entries <= mostEntriesOnOneRank && !promiseASoundDiagonal(A.profile.sizes()) &&
            !hasSoundDiagonal(A.hostRows, *A.comm));
  }

  std::optional<Permutation> placement(const Matrix& A) override {
    const auto asked = options_.distribution;
    const bool gathers =
        A.comm->getSize() > 1 && (asked ? asked == IulbfDistribution::gather : isBetterGathered(A));
    return gathers ? Permutation::toOneRank(A, A.numRows()) : std::nullopt;
  }

  /// The orderings follow the values, so the first factorisation makes them and later ones keep
  /// them.
  void analyse(const Matrix& A) override {
    whole_ = maxOverRanks(*A.comm, A.numRows()) == A.globalRows;
  }

  void factorInPlace(const Matrix& A) override {
    const LocalMatrix<Scalar, Device> sound = withSoundDiagonal(A);
    local_.factor(overlapOf(sound.hostRows, sound, options_.overlap));
    exchangeOfVectors_ = exchange_ ? std::make_unique<ExchangeOfVectors>(*exchange_) : nullptr;
    exchanged_ = allocate<Scalar, Device>("Bathmos::exchanged rows", exchange_ ? A.numRows() : 0);
  }

  /// P A, under the exchange of an earlier call if that still serves.
  LocalMatrix<Scalar, Device> withSoundDiagonal(const LocalMatrix<Scalar, Device>& A) {
    if (whole_ || hasSoundDiagonal(A.hostRows, *A.comm)) {
      exchange_.reset();
      return A;
    }
    if (exchange_) {
      auto permuted = withRowsExchanged(A, *exchange_);
      if (hasSoundDiagonal(permuted.hostRows, *A.comm)) return permuted;
    }
    exchange_ = findRowExchange(A.hostRows, A);
    // Without matching, it has only served to rule out a structurally singular matrix.
    if (!options_.matching) exchange_.reset();
    return exchange_ ? withRowsExchanged(A, *exchange_) : A;
  }

  void applyToColumn(const ConstVector& x, const Vector& y, bool transpose) const override {
    if (!exchange_) {
      local_.apply(x, y, transpose);
    } else if (transpose) {
      local_.apply(x, y, true);
      exchangeOfVectors_->apply(y, y, true);
    } else {
      exchangeOfVectors_->apply(x, exchanged_, false);
      local_.apply(exchanged_, y, false);
    }
  }

  void reportInPlace(Summary& summary) const override {
    options_.resolve(summary.settings);
    summary.settings.resolve(IulbfKeys::ordering, local_.ordering());
    summary.settings.resolve(IulbfKeys::distribution,
                             options_.distribution.value_or(whole_ ? IulbfDistribution::gather
                                                                   : IulbfDistribution::schwarz));
    summary.details = local_.figures();
    summary.refreshGainsLittle = true;
    summary.localBytes =
        local_.bytes() + bytesOf(exchanged_) + (exchange_ ? exchangeOfVectors_->bytes() : 0);
  }

  IulbfOptions options_;
  bool whole_ = false;  ///< one rank has all the rows
  IulbfOperator<Scalar, Device> local_;
  std::optional<Permutation> exchange_;
  std::unique_ptr<ExchangeOfVectors> exchangeOfVectors_;
  Vector exchanged_;
};

}  // namespace

BATHMOS_DEFINE_METHOD(iulbf, IulbfMethod)

}  // namespace Bathmos::Details
