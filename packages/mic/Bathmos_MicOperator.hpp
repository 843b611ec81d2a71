#pragma once

#include <Bathmos_EdgeColumns.hpp>
#include <Bathmos_IncompleteSolver.hpp>
#include <Bathmos_RecursiveUpdate.hpp>

namespace Bathmos::Details {

/// MIC-SMW on one rank's plain views. Everything but the getters is collective.
template <class Scalar, class Device>
class MicOperator {
 public:
  using Local = ProfiledMatrix<Scalar, Device>;
  using Vector = Array<Scalar, Device>;

  MicOperator(const Local& A, const MicOptions& options, Maker<Scalar, Device> maker);

  void factor(const Local& A);
  void apply(const Array<const Scalar, Device>& x, const Vector& y) const;

  void resolve(Settings& settings) const;
  const Teuchos::ParameterList& figures() const { return figures_; }
  std::size_t bytes() const;

 private:
  bool tryToFactor(const Local& A, EdgeSplit<Scalar>& split, const EdgeColumns& V);
  bool tryToCorrect(const Local& A, const Correction& V);
  void retreat();

  MicOptions options_;
  Maker<Scalar, Device> maker_;
  int numParts_;
  AwkwardEdges awkward_;
  std::optional<IncompleteSolver<Scalar, Device>> cholesky_;
  std::optional<Woodbury<Scalar, Device>> woodbury_;
  std::optional<RecursiveUpdate<Scalar, Device>> recursive_;
  double relax_ = 0;  ///< in effect, as are the next two
  double delta_ = 0;
  int edgesPerColumn_ = 1;
  Vector in_;
  Vector out_;
  Teuchos::ParameterList figures_;
};

}  // namespace Bathmos::Details
