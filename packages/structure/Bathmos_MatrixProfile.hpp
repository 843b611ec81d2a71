#pragma once

#include <Bathmos_FieldSurvey.hpp>
#include <Bathmos_Grid.hpp>
#include <Bathmos_NodeCouplings.hpp>
#include <Bathmos_NodeLabels.hpp>
#include <Bathmos_RowShares.hpp>
#include <Bathmos_RowSizes.hpp>
#include <Bathmos_SaddlePoint.hpp>

#include <memory>
#include <optional>

namespace Bathmos::Details {

struct Cohesion;

/// What is known of a matrix with its present values. Each thing is measured when it is first asked
/// for, which is collective, and copies of a profile share what has been measured.
template <class Scalar>
class MatrixProfile {
 public:
  /// The entries must outlive it.
  MatrixProfile(const HostRows<Scalar>& rows, const Distribution& distribution)
      : rows_(rows), where_(distribution), known_(std::make_shared<Known>()) {}

  long long numRows() const { return where_.globalRows; }
  long long numEntries() const {
    return sumOverRanks(*where_.comm, static_cast<long long>(rows_.start(rows_.numRows)));
  }
  int numRanks() const { return where_.comm->getSize(); }

  // These read a sample of the rows.
  const RowShares& shares() const;
  const std::optional<Grid>& grid() const;
  /// Most rows couple to other ranks, as when a mesh is numbered at random.
  bool scattered() const;
  /// A neighbourhood grows as in two or three dimensions, and not as in a network.
  bool meshLike() const;

  /// How far convection outweighs diffusion, from 0 to 1.
  double skewness() const;

  // These read every entry.
  const RowSizes& sizes() const;
  /// The largest difference between a row and its column, relative to the row.
  double asymmetry() const;
  /// Up to the rounding of an assembly.
  bool symmetric() const;
  /// Symmetric, with a positive diagonal.
  bool looksDefinite() const;
  /// As under pure Neumann conditions, which makes the matrix singular. Rows without couplings do
  /// not count.
  bool rowsSumToZero() const;
  /// Its clusters and uncoupled parts. They may outlive the entries.
  const std::shared_ptr<const Cohesion>& cohesion() const;

  /// Those of a stiffness matrix.
  const std::optional<NodeLabels>& nodes() const;
  /// Those of any system, which are single rows if it is none. The first call's size holds.
  const NodeLabels& coupledNodes(std::optional<int> size = std::nullopt) const;
  /// Between those nodes.
  const OwnCouplings& ownCouplings(std::optional<int> size) const;
  /// Those that their components make.
  const std::vector<SurveyedField>& fieldsOfNodes(std::optional<int> size) const;
  /// It is the real form of a complex matrix.
  bool complexForm() const;
  /// That of a saddle point.
  const std::optional<FieldLabels>& secondField() const;
  /// About how many operations a direct factorisation takes, or infinity if more than `enough`.
  double directWork(double enough = HUGE_VAL) const;
  bool factorsWithin(double work) const { return directWork(work) <= work; }

  /// Spares the measurement, for a matrix that is symmetric by construction.
  void declareSymmetric() const { known_->asymmetry = 0; }
  void declareCoupledNodes(NodeLabels&& labels) const { known_->coupledNodes = std::move(labels); }

 private:
  struct Known {
    std::optional<RowShares> shares;
    std::optional<std::optional<Grid>> grid;
    std::optional<bool> scattered;
    std::optional<bool> meshLike;
    std::optional<double> skewness;
    std::optional<RowSizes> sizes;
    std::optional<double> asymmetry;
    std::optional<bool> rowsSumToZero;
    std::optional<std::shared_ptr<const Cohesion>> cohesion;
    std::optional<bool> complexForm;
    std::optional<double> directWork;
    std::optional<std::optional<NodeLabels>> nodes;
    std::optional<NodeLabels> coupledNodes;
    std::optional<OwnCouplings> ownCouplings;
    std::optional<std::vector<SurveyedField>> fieldsOfNodes;
    std::optional<std::optional<FieldLabels>> secondField;
  };

  HostRows<Scalar> rows_;
  Distribution where_;
  std::shared_ptr<Known> known_;
};

}  // namespace Bathmos::Details
