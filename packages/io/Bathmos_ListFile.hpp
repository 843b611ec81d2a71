#pragma once

#include <Bathmos_Collectives.hpp>

#include <Teuchos_ParameterList.hpp>

#include <string>

namespace Bathmos::Details {

/// Whether a file begins as XML or YAML does. Collective.
bool isListFile(const Comm& comm, const std::string& path);

/// The parameter list in an XML or YAML file, on every rank. Only rank 0 opens the file.
class ListFile {
 public:
  ListFile(const Comm& comm, std::string path);

  const Teuchos::ParameterList& list() const { return list_; }

  /// Throws an InputError with the file, the cause, and the line of the first name or value that
  /// the cause quotes.
  [[noreturn]] void fail(const std::string& cause) const;

 private:
  std::string path_;
  std::string text_;
  bool yaml_ = false;
  Teuchos::ParameterList list_;
};

}  // namespace Bathmos::Details
