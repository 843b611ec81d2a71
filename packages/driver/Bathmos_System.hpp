#pragma once

#include <Bathmos_GalleryMatrix.hpp>
#include <Bathmos_Pattern.hpp>
#include <Bathmos_ResultJson.hpp>

#include <optional>
#include <string>

namespace Bathmos::Details {

/// The matrix and the vectors that a parameter list names, from files or from the gallery.
/// A complex system is held in its real form. With a real matrix, a complex vector is two columns.
class System {
 public:
  System(const Teuchos::RCP<const Comm>& comm, const Teuchos::ParameterList& list);

  const std::string& name() const { return name_; }
  const Teuchos::RCP<const CrsMatrix>& matrix() const { return matrix_; }
  Circumstances circumstances() const { return Circumstances::of(*matrix_, isComplex_); }

  /// Vectors for the matrix, and whether they stand for complex ones.
  FileVectors vectorsIn(const std::string& path) const {
    return forMatrix(readAnyVectors(rows_, path));
  }
  FileVectors rightHandSide(const Teuchos::ParameterList& list) const;

  /// Throws an InputError if that would be made up for a file, with nobody having asked.
  void requireRightHandSide(const Teuchos::ParameterList& list) const;

  /// M x or M^T x, for a preconditioner of matrix().
  MultiVector applied(const Bridge::Types::Operator& M, const MultiVector& x, bool transpose) const;
  MultiVector guessFor(const FileVectors& b) const;

  /// Such vectors as a file has them.
  FileVectors forFile(const FileVectors& vectors) const;

  /// The list, with the hints in it that its preconditioner has a use for.
  Teuchos::ParameterList withHints(Teuchos::ParameterList list) const;

  Pattern pattern() const;

 private:
  FileVectors forMatrix(const FileVectors& vectors) const;
  MultiVector times(const MultiVector& x) const;
  std::optional<MultiVector> coordinatesInFile() const;
  void readHints();

  Teuchos::ParameterList list_;
  std::string name_;
  std::optional<Problem> problem_;
  Teuchos::RCP<const CrsMatrix> matrix_;
  bool isComplex_ = false;
  Teuchos::RCP<const Map> rows_;  ///< as files count them
  std::optional<FileVectors> ownRightHandSide_;
  std::string faultOfOwn_;
  std::optional<MultiVector> coordinatesOfFile_;
  Teuchos::ParameterList hints_;  ///< the others
};

}  // namespace Bathmos::Details
