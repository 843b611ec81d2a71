#pragma once

#include <Bathmos_GalleryMatrix.hpp>
#include <Bathmos_Pattern.hpp>

#include <optional>
#include <string>

namespace Bathmos::Details {

/// The matrix and the vectors that a parameter list names, from files or from the gallery.
class System {
 public:
  System(const Teuchos::RCP<const Comm>& comm, const Teuchos::ParameterList& list);

  const std::string& name() const { return name_; }
  const Teuchos::RCP<const CrsMatrix>& matrix() const { return matrix_; }
  MultiVector rightHandSide() const;
  MultiVector guess(std::size_t numColumns) const;

  /// The list, with the hints in it that its preconditioner has a use for.
  Teuchos::ParameterList withHints(Teuchos::ParameterList list) const;

  Pattern pattern() const;

 private:
  MultiVector times(const MultiVector& x) const;
  std::optional<MultiVector> coordinatesInFile() const;
  void readHints();

  Teuchos::ParameterList list_;
  std::string name_;
  std::optional<Problem> problem_;
  Teuchos::RCP<const CrsMatrix> matrix_;
  std::optional<MultiVector> coordinatesOfFile_;
  Teuchos::ParameterList hints_;  ///< the others
};

}  // namespace Bathmos::Details
