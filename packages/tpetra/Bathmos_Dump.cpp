#include <Bathmos_Dump.hpp>

#include <Bathmos_Errors.hpp>
#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Permutation.hpp>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iomanip>
#include <map>

namespace Bathmos::Details {
namespace {

namespace fs = std::filesystem;

/// The first of 1, 2, 3, ... that the folder does not have yet, so that nothing is overwritten.
fs::path freshFolderIn(const fs::path& home) {
  fs::create_directories(home);
  for (long long number = 1;; ++number) {
    if (fs::path folder = home / std::to_string(number); fs::create_directory(folder))
      return folder;
  }
}

/// Writes the files of one system, and the list that names them.
class Dump {
 public:
  explicit Dump(fs::path folder) : folder_(std::move(folder)) {}

  void table(const char* key, const char* name, const DenseMatrix& values) {
    write(key, name, [&](std::ostream& out) {
      out << "%%MatrixMarket matrix array real general\n"
          << values.rows() << ' ' << values.columns() << '\n';
      for (const double value : values.values()) out << value << '\n';
    });
  }

  template <class Scalar>
  void matrix(const char* key, const char* name, const HostRows<Scalar>& rows) {
    write(key, name, [&](std::ostream& out) {
      out << "%%MatrixMarket matrix coordinate real general\n"
          << rows.numRows << ' ' << rows.numColumns << ' ' << rows.start(rows.numRows) << '\n';
      for (int row = 0; row < rows.numRows; ++row)
        rows.forEachEntry(row, [&](int column, double value) {
          out << row + 1 << ' ' << column + 1 << ' ' << value << '\n';
        });
    });
  }

  /// The table keeps only the extents of the edges, so the vertices are placed by a walk along
  /// them.
  void edges(const DenseMatrix& table) {
    SparseMatrix<double> G;
    std::map<double, int> numbers;
    for (int row = 0; row < table.rows(); ++row) {
      for (const int end : {tailOfEdge, headOfEdge}) {
        if (table(row, end) >= 0)
          G.add(numbers.try_emplace(table(row, end), sizeOf(numbers)).first->second,
                (end == headOfEdge ? 1 : -1) * table(row, weightOfEdge));
      }
      G.closeRow();
    }
    G.numColumns = sizeOf(numbers);
    matrix("gradient_mm_file", "gradient.mtx", G.rows());
    this->table("vertices_mm_file", "vertices.mtx", positionsOf(G, table));
  }

  void finish(std::optional<int> blockSize) {
    if (blockSize)
      list_ += concat(R"(  <Parameter name="block_size" type="int" value=")", *blockSize, "\"/>\n");
    write(nullptr, "solve.xml", [&](std::ostream& out) {
      out << "<ParameterList>\n"
          << list_ << R"(  <Parameter name="Ifpack2::Preconditioner" type="string" value="AUTO"/>)"
          << "\n</ParameterList>\n";
    });
  }

 private:
  static DenseMatrix positionsOf(const SparseMatrix<double>& G, const DenseMatrix& table) {
    const SparseMatrix<double> edgesAt = transposed(G.rows());
    DenseMatrix X(G.numColumns, table.columns() - extentOfEdge);
    std::vector<char> placed(G.numColumns);
    for (int seed = 0; seed < G.numColumns; ++seed) {
      std::vector<int> reached(std::exchange(placed[seed], 1) == 0 ? 1 : 0, seed);
      for (std::size_t k = 0; k < reached.size(); ++k) {
        const int from = reached[k];
        edgesAt.forEachEntry(from, [&](int edge, double /*weight*/) {
          G.forEachEntry(edge, [&](int to, double weight) {
            if (std::exchange(placed[to], 1) != 0) return;
            reached.push_back(to);
            for (int axis = 0; axis < X.columns(); ++axis)
              X(to, axis) = X(from, axis) + table(edge, extentOfEdge + axis) / weight;
          });
        });
      }
    }
    return X;
  }

  template <class Content>
  void write(const char* key, const char* name, const Content& content) {
    std::ofstream out(folder_ / name);
    out.imbue(std::locale::classic());
    content(out << std::setprecision(17));
    out.close();
    if (!out) throw std::runtime_error("cannot write " + (folder_ / name).string());
    if (key != nullptr)
      list_ += concat("  <Parameter name=\"", key, R"(" type="string" value=")", name, "\"/>\n");
  }

  fs::path folder_;
  std::string list_;
};

/// All rows on rank 0, in the order of the ranks.
Permutation gathering(const Distribution& where, int numRows) {
  const auto first = static_cast<int>(sumOverLowerRanks(*where.comm, numRows));
  std::vector<Address> destinations(numRows);
  for (int row = 0; row < numRows; ++row) destinations[row] = {0, first + row};
  return {where.comm, std::move(destinations)};
}

}  // namespace

template <class Scalar, class Device>
void dumpIfAsked(const ProfiledMatrix<Scalar, Device>& A) {
  const char* const variable =
      std::getenv("BATHMOS_DUMP");  // NOLINT(concurrency-mt-unsafe): nothing here sets any
  std::string home = variable == nullptr ? "" : variable;
  broadcast(*A.comm, home);
  if (home.empty()) return;
  const Permutation toRoot = gathering(A, A.numRows());
  const auto whole = toRoot.ofRowsAndColumns<Scalar, Device>(A);
  const Hints hints = A.hints.withColumns([&](const double* column) {
    return toRoot.moved<double>([&](int row) { return column[row]; });
  });
  std::optional<LocalMatrix<double, Kokkos::HostSpace>> schur;
  if (hints.schur)
    schur = gathering(*hints.schur, hints.schur->numRows()).ofRowsAndColumns(*hints.schur);
  underName("BATHMOS_DUMP", [&] {
    onRoot(*A.comm, [&] {
      Dump dump(freshFolderIn(home));
      dump.matrix("mm_file", "matrix.mtx", whole.hostRows);
      if (hints.coordinates)
        dump.table("coordinates_mm_file", "coordinates.mtx", *hints.coordinates);
      if (hints.nearNullSpace)
        dump.table("near_null_space_mm_file", "modes.mtx", *hints.nearNullSpace);
      if (hints.fields) dump.table("fields_mm_file", "fields.mtx", *hints.fields);
      if (hints.edges) dump.edges(*hints.edges);
      if (schur) dump.matrix("schur_mm_file", "schur.mtx", schur->hostRows);
      dump.finish(hints.blockSize);
    });
  });
}

#define BATHMOS_INSTANTIATE(Scalar, Device) \
  template void dumpIfAsked(const ProfiledMatrix<Scalar, Device>&);
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
