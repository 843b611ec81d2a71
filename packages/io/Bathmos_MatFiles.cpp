#include <Bathmos_BinaryFormats.hpp>
#include <Bathmos_MatElements.hpp>
#include <Bathmos_RawNumbers.hpp>
#include <Bathmos_Variables.hpp>

#include <matio.h>

#include <filesystem>

namespace Bathmos::Details {
namespace {

using Kind = RawNumbers::Kind;
using Owned = std::unique_ptr<matvar_t, void (*)(matvar_t*)>;

thread_local bool damaged = false;

/// matio would print, or end the program. Its releases differ in the type of the message.
template <class Text>
void noteDamage(int level, Text /*message*/) {
  damaged = damaged || level <= MATIO_LOG_LEVEL_CRITICAL;
}

bool isNumeric(const matvar_t& variable) {
  return variable.rank == 2 && variable.dims != nullptr && variable.class_type >= MAT_C_SPARSE &&
         variable.class_type <= MAT_C_UINT64 &&
         std::max(variable.dims[0], variable.dims[1]) <= std::size_t{1} << 40U;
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

void addIfNumeric(const std::string& name, const matvar_t& variable, const LineReader& reader,
                  Variables& variables) {
  if (!isNumeric(variable)) return;
  variables[name] = {static_cast<long long>(variable.dims[0]),
                     static_cast<long long>(variable.dims[1]), variable.class_type == MAT_C_SPARSE,
                     [&](const Purpose& purpose) { return entriesOf(variable, purpose, reader); }};
}

/// Each element of an array of structs counts as a struct of its own.
void addFields(matvar_t* structure, const LineReader& reader, Variables& variables) {
  if (structure->class_type != MAT_C_STRUCT || structure->data == nullptr) return;
  char* const* const names = Mat_VarGetStructFieldnames(structure);
  const std::size_t width = Mat_VarGetNumberOfFields(structure);
  const std::size_t count = names == nullptr || width == 0 ? 0 : structure->nbytes / sizeof(void*);
  for (std::size_t k = 0; k < count; ++k) {
    const matvar_t* const field = static_cast<const matvar_t* const*>(structure->data)[k];
    if (field == nullptr || names[k % width] == nullptr) continue;
    addIfNumeric(concat(structure->name, count > width ? concat('(', k / width + 1, ')') : "", '.',
                        names[k % width]),
                 *field, reader, variables);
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
  std::vector<Owned> owned;
  Variables variables;
  while (matvar_t* const next =
             owned.emplace_back(Mat_VarReadNext(file.get()), Mat_VarFree).get()) {
    if (next->name == nullptr) continue;
    addIfNumeric(next->name, *next, reader, variables);
    addFields(next, reader, variables);
  }
  if (damaged) reader.fail("MATLAB's file is damaged");
  return readAmong(variables, purpose, reader);
}

}  // namespace Bathmos::Details
