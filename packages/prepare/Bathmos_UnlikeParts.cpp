#include <Bathmos_Step.hpp>

#include <Bathmos_Split.hpp>

namespace Bathmos::Details {
namespace {

/// The plainer matrix is the first field of a layout, and the second has a solver of its own.
template <class Scalar, class Device>
class PartsStep final : public Step<Scalar, Device> {
  using Base = Step<Scalar, Device>;

 public:
  PartsStep(Layout layout, std::unique_ptr<Method<Scalar, Device>> others)
      : layout_(std::move(layout)), others_(std::move(others)), split_(layout_, {0, 1}) {
    split_.setInverse(1, *others_);
  }

  void wrap(const Operator<Scalar, Device>& inverse) override { split_.setInverse(0, inverse); }

  void apply(typename Base::Input X, typename Base::Output Y, bool transpose) const override {
    split_.apply(X, Y, transpose);
  }

  void amend(Findings& findings) const override {
    const std::array<Findings, 2> both{std::exchange(findings, {}), others_->summary().findings};
    findings.suitsCg = both[0].suitsCg && both[1].suitsCg;
    for (const int k : {0, 1}) {
      const std::vector<int>& rows = layout_.fields[k].rows;
      findings.exactRows = findings.exactRows || both[k].exactRows;
      findings.indefinite = findings.indefinite || both[k].indefinite;
      findings.hasUnits = findings.hasUnits || both[k].hasUnits;
      for (const int row : both[k].emptyRows) findings.emptyRows.push_back(rows[row]);
      if (!both[k].scales) continue;
      findings.beginToScale(layout_.fields[0].size() + layout_.fields[1].size());
      for (int row = 0; row < sizeOf(rows); ++row) {
        findings.symmetriser[rows[row]] = both[k].symmetriser[row];
        findings.units[rows[row]] = both[k].units[row];
      }
    }
  }

  std::size_t bytes() const override { return layout_.bytes() + others_->bytes() + split_.bytes(); }

 private:
  Layout layout_;
  std::unique_ptr<Method<Scalar, Device>> others_;
  Split<Scalar, Device> split_;
};

}  // namespace

template <class Scalar, class Device>
Found<Scalar, Device> findUnlikeParts(const ProfiledMatrix<Scalar, Device>& A,
                                      Maker<Scalar, Device> maker) {
  if (A.hints.schur || A.profile.complexForm()) return {};
  std::optional<Layout> layout = layoutOfUnlikeParts(A.hostRows, A, A.profile);
  if (!layout) return {};
  Needs needs = A.needs;
  needs.forCg = needs.flexible = needs.unchanged = false;  // each part must bear the other's solver
  auto others = InnerSolver<Scalar, Device>{maker, defaultMethod}.factored(
      A.blockOf(layout->fields[1], needs));
  Found<Scalar, Device> found{{concat(counted(layout->fields[1].where.globalRows, "uncoupled row"),
                                      " for ", others->summary().method)},
                              A.blockOf(layout->fields[0], A.needs)};
  found.matrix->needs.forCg = A.needs.forCg && others->summary().findings.suitsCg;
  found.matrix->needs.flexible = false;
  found.step = std::make_unique<PartsStep<Scalar, Device>>(std::move(*layout), std::move(others));
  return found;
}

#define BATHMOS_INSTANTIATE(Scalar, Device)                                             \
  template Found<Scalar, Device> findUnlikeParts(const ProfiledMatrix<Scalar, Device>&, \
                                                 Maker<Scalar, Device>);
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
