#pragma once

#include <Bathmos_DenseMatrix.hpp>
#include <Bathmos_LocalMatrix.hpp>
#include <Bathmos_NodeLabels.hpp>
#include <Bathmos_ParameterTable.hpp>

namespace Bathmos::Details {
namespace HintKeys {
inline constexpr const char* coordinates = "coordinates";
inline constexpr const char* nearNullSpace = "near null space";
inline constexpr const char* blockSize = "block size";
inline constexpr const char* fields = "fields";
inline constexpr const char* gradient = "gradient";
inline constexpr const char* vertices = "vertices";
inline constexpr const char* schurMatrix = "schur matrix";
}  // namespace HintKeys

inline Parameter coordinatesParameter() {
  return Parameter::input(
      HintKeys::coordinates, Parameter::Kind::vectors,
      "The positions, in 1 to 3 columns, with a row for each unknown or for each node.");
}

inline Parameter blockSizeParameter() {
  return Parameter::integer(HintKeys::blockSize, "auto", "The unknowns of a node.")
      .within(1, largestNode);
}

inline Parameter nearNullSpaceParameter() {
  return Parameter::input(HintKeys::nearNullSpace, Parameter::Kind::vectors,
                          "Vectors that the matrix nearly annihilates, such as rigid-body modes.");
}

inline bool isHint(const std::string& key) {
  using namespace HintKeys;
  const auto all = {coordinates, nearNullSpace, blockSize, fields, gradient, vertices, schurMatrix};
  return std::find(all.begin(), all.end(), key) != all.end();
}

/// The columns of a table of edges. A row of the discrete gradient is `weight` at the head and
/// minus that at the tail. A vertex that it lacks is -1. The edge's extent along each axis follows.
enum EdgeColumn { tailOfEdge, headOfEdge, weightOfEdge, extentOfEdge };

/// What the application knows beyond the matrix, with one row for each of this rank's.
struct Hints {
  /// The same with each column replaced by change(column), which may have another length.
  template <class Change>
  Hints withColumns(const Change& change) const {
    Hints changed;
    changed.blockSize = blockSize;
    changed.schur = schur;
    changed.modeIsConstant = modeIsConstant;
    for (const auto table :
         {&Hints::coordinates, &Hints::nearNullSpace, &Hints::fields, &Hints::edges}) {
      if (!(this->*table)) continue;
      for (int j = 0; j < (this->*table)->columns(); ++j) {
        const std::vector<double> column = change((this->*table)->column(j));
        if (j == 0) (changed.*table).emplace(sizeOf(column), (this->*table)->columns());
        std::copy(column.begin(), column.end(), (changed.*table)->column(j));
      }
    }
    return changed;
  }

  bool tellsModes() const { return nearNullSpace && !modeIsConstant; }

  std::optional<DenseMatrix> coordinates;
  std::optional<DenseMatrix> nearNullSpace;
  std::optional<DenseMatrix> fields;  ///< a whole number for each row
  std::optional<DenseMatrix> edges;
  std::shared_ptr<const LocalMatrix<double, Kokkos::HostSpace>>
      schur;  ///< on the second field alone
  std::optional<int> blockSize;
  bool modeIsConstant = false;  ///< the near null space is that which every method assumes
};

}  // namespace Bathmos::Details
