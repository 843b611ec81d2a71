#include <Bathmos_BinaryFormats.hpp>
#include <Bathmos_MatElements.hpp>
#include <Bathmos_RawNumbers.hpp>

#include <matio.h>

#include <filesystem>
#include <map>

namespace Bathmos::Details {
namespace {

using Kind = RawNumbers::Kind;
using Variable = std::unique_ptr<matvar_t, void (*)(matvar_t*)>;

thread_local bool damaged = false;

/// matio would print, or end the program. Its releases differ in the type of the message.
template <class Text>
void noteDamage(int level, Text /*message*/) {
  damaged = damaged || level <= MATIO_LOG_LEVEL_CRITICAL;
}

bool isNumeric(const matvar_t& variable) {
  return variable.rank == 2 && variable.dims != nullptr && variable.class_type >= MAT_C_SPARSE &&
         variable.class_type <= MAT_C_UINT64;
}

bool suits(const matvar_t& variable, const Purpose& purpose) {
  if (!isNumeric(variable) || std::max(variable.dims[0], variable.dims[1]) > std::size_t{1} << 40U)
    return false;
  const auto rows = static_cast<long long>(variable.dims[0]);
  const auto columns = static_cast<long long>(variable.dims[1]);
  if (purpose.isMatrix)
    return purpose.length > 0
               ? rows == purpose.length
               : rows == columns && (rows > 1 || variable.class_type == MAT_C_SPARSE);
  return (purpose.takes(rows) && (columns < rows || rows == 1)) ||
         (rows == 1 && columns == purpose.length);
}

/// The values of a variable, whose real and imaginary parts lie apart.
class Values {
 public:
  Values(const matvar_t& variable, const void* data, std::size_t count, const LineReader& reader) {
    const auto type = variable.data_type;
    const bool isSigned =
        type == MAT_T_INT8 || type == MAT_T_INT16 || type == MAT_T_INT32 || type == MAT_T_INT64;
    const Kind kind = type == MAT_T_DOUBLE || type == MAT_T_SINGLE ? Kind::real
                      : isSigned                                   ? Kind::integer
                                                                   : Kind::natural;
    const std::size_t size = Mat_SizeOf(type);
    const auto add = [&](const void* part) {
      parts_.push_back({{static_cast<const char*>(part), part == nullptr ? 0 : count * size},
                        kind,
                        size,
                        __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__});
      if (!parts_.back().isValid() || parts_.back().count() != count)
        reader.fail("MATLAB's file is damaged");
    };
    if (variable.isComplex == 0 || data == nullptr) {
      add(data);
    } else {
      add(static_cast<const mat_complex_split_t*>(data)->Re);
      add(static_cast<const mat_complex_split_t*>(data)->Im);
    }
  }

  Entries::Value operator[](std::size_t k) const {
    return {parts_[0].value(k).real(), parts_.size() > 1 ? parts_[1].value(k).real() : 0};
  }

 private:
  std::vector<RawNumbers> parts_;
};

Entries entriesOf(const matvar_t& variable, const Purpose& purpose, const LineReader& reader) {
  const auto rows = static_cast<long long>(variable.dims[0]);
  const auto columns = static_cast<long long>(variable.dims[1]);
  if (variable.class_type != MAT_C_SPARSE) {
    const Values values(variable, variable.data, variable.dims[0] * variable.dims[1], reader);
    return denseEntries(
        rows, columns, variable.isComplex != 0,
        [&](long long i, long long j) { return values[i + j * rows]; }, purpose, reader);
  }
  const auto* const sparse = static_cast<const mat_sparse_t*>(variable.data);
  if (sparse == nullptr || sparse->jc == nullptr || sparse->njc != columns + 1)
    reader.fail("MATLAB's file is damaged");
  const long long count = sparse->ir == nullptr ? 0 : std::min(sparse->nir, sparse->ndata);
  const Values values(variable, sparse->data, count, reader);
  Entries entries({rows, columns, 0, Mirror::none, variable.isComplex != 0}, purpose, reader);
  forEachCompressed(
      columns, count, [&](long long column) -> long long { return sparse->jc[column]; },
      [&](long long column, long long k) {
        entries.add(sparse->ir[k] + 1LL, column + 1, values[k], reader);
      },
      reader);
  entries.finish(reader);
  return entries;
}

/// The fields A and b of a single struct, unless variables have those names.
void addFields(matvar_t* structure, std::map<std::string, const matvar_t*>& variables) {
  if (structure->class_type != MAT_C_STRUCT || structure->data == nullptr) return;
  char* const* const names = Mat_VarGetStructFieldnames(structure);
  const std::size_t count =
      std::min<std::size_t>(Mat_VarGetNumberOfFields(structure), structure->nbytes / sizeof(void*));
  for (std::size_t k = 0; names != nullptr && k < count; ++k) {
    const matvar_t* const field = static_cast<const matvar_t* const*>(structure->data)[k];
    const std::string name = names[k] == nullptr ? "" : names[k];
    if (field != nullptr && (name == "A" || name == "b")) variables.emplace(name, field);
  }
}

}  // namespace

Entries readMat(LineReader& reader, const Purpose& purpose) {
  requireWholeElements(reader.allBytes(), reader);
  Mat_LogInitFunc("bathmos", noteDamage);
  damaged = false;
  std::error_code ignored;
  const std::unique_ptr<mat_t, int (*)(mat_t*)> file(
      std::filesystem::is_regular_file(reader.path(), ignored)
          ? Mat_Open(reader.path().c_str(), MAT_ACC_RDONLY)
          : nullptr,
      Mat_Close);
  if (!file) reader.fail("MATLAB's file is damaged, or gzipped, or a pipe");
  std::vector<Variable> owned;
  std::map<std::string, const matvar_t*> variables;
  while (const matvar_t* const next =
             owned.emplace_back(Mat_VarReadNext(file.get()), Mat_VarFree).get()) {
    if (next->name != nullptr) variables[next->name] = next;
    addFields(owned.back().get(), variables);
  }
  if (damaged) reader.fail("MATLAB's file is damaged");
  std::vector<std::string> names;
  for (const auto& [name, variable] : variables) {
    if (suits(*variable, purpose)) names.push_back(name);
  }
  Entries entries = entriesOf(*variables.at(chosenAmong(names, purpose, reader)), purpose, reader);
  const Purpose ofVectors = Purpose::vectorsOf(entries.rows());
  if (purpose.isMatrix && variables.count("b") > 0 && suits(*variables["b"], ofVectors))
    entries.rightHandSide =
        std::make_shared<Entries>(entriesOf(*variables["b"], ofVectors, reader));
  return entries;
}

}  // namespace Bathmos::Details
