#include <Bathmos_Interpreter.hpp>
#include <Bathmos_LifeCycle.hpp>
#include <Bathmos_PlainArrays.hpp>
#include <Bathmos_QuickSolve.hpp>
#include <Bathmos_ResultJson.hpp>
#include <Bathmos_Setup.hpp>
#include <Bathmos_Solver.hpp>
#include <Bathmos_Text.hpp>
#include <Bathmos_Version.hpp>

#include <pybind11/numpy.h>

namespace Bathmos::Details {
namespace {

namespace py = pybind11;
using Plain::Bridge;
using Plain::mapOf;
using Plain::MultiVector;
using Plain::RowMatrix;
using Columns = py::array_t<double, py::array::f_style | py::array::forcecast>;
template <class T>
using List = py::array_t<T, py::array::c_style | py::array::forcecast>;

/// From a Fortran handle, which may be freed later. Without one it is this process alone.
Teuchos::RCP<const Comm> communicatorOf(const py::object& handle) {
  startMpi();
  return Plain::communicatorOf(handle.is_none() ? MPI_COMM_SELF
                                                : MPI_Comm_f2c(handle.cast<MPI_Fint>()));
}

/// The list itself, if it is lent and where the kernels can read it.
template <class Target, class T>
Array<Target, Bridge::Types::Device> arrayOf(const char* label, const List<T>& list, bool isLent) {
  using Device = Bridge::Types::Device;
  if constexpr (std::is_same_v<T, Target> && runsOnHost<Device>) {
    if (isLent) return borrowedView<Array<T, Device>>(const_cast<T*>(list.data()), list.size());
  }
  const auto host = allocate<Target, Kokkos::HostSpace>(label, list.size());
  std::copy_n(list.data(), list.size(), host.data());
  return Kokkos::create_mirror_view_and_copy(Device::memory_space(), host);
}

/// This rank's rows, sorted and without repeats, with global columns that Python has checked. If
/// they are lent, this object must outlive the last call that reads its matrix.
struct Matrix {
  Matrix(const List<std::int64_t>& starts, const py::array& columns, const List<double>& values,
         std::int64_t ownedColumns, const py::object& handle, bool isLent) {
    const auto comm = communicatorOf(handle);
    if (comm->getSize() > 1) {
      crs = Plain::matrixOf(
          {starts.size() - 1, starts.data(), List<std::int64_t>(columns).data(), values.data()},
          ownedColumns, comm);
      return;
    }
    using Offset = Bridge::CrsMatrix::local_matrix_device_type::row_map_type::non_const_value_type;
    const auto rows = mapOf(starts.size() - 1, comm);
    const auto domain = mapOf(ownedColumns, comm);
    const List<int> indices(columns);
    if (isLent) lent = py::make_tuple(indices, values);
    crs = Teuchos::rcp(new Bridge::CrsMatrix(rows, domain,
                                             arrayOf<Offset>("Bathmos::row starts", starts, false),
                                             arrayOf<int>("Bathmos::columns", indices, isLent),
                                             arrayOf<double>("Bathmos::values", values, isLent)));
    crs->expertStaticFillComplete(domain, rows);
  }

  py::object lent;
  Teuchos::RCP<Bridge::CrsMatrix> crs;
};

MultiVector vectorsOf(const Columns& columns, const Plain::Map& map) {
  if (columns.ndim() != 2 || columns.shape(0) != localSize(*map))
    throw InputError("a vector has the wrong shape");
  return Plain::vectorsOf(columns.data(), columns.shape(1), map);
}

Columns columnsOf(const MultiVector& vectors) {
  Columns columns({vectors.getLocalLength(), vectors.getNumVectors()});
  Plain::copyOut(vectors, columns.mutable_data());
  return columns;
}

Teuchos::ParameterList listOf(const py::dict& keys, const Teuchos::RCP<const Comm>& comm) {
  Teuchos::ParameterList list;
  for (const auto& [name, value] : keys) {
    const std::string key = py::str(name);
    if (py::isinstance<py::dict>(value)) {
      list.set(key, listOf(value.cast<py::dict>(), comm));
    } else if (py::isinstance<Matrix>(value)) {
      list.set(key, value.cast<const Matrix&>().crs);
    } else if (py::isinstance<py::str>(value)) {
      list.set(key, value.cast<std::string>());
    } else if (py::isinstance<py::bool_>(value)) {
      list.set(key, value.cast<bool>());
    } else if (py::isinstance<py::int_>(value) && isInt(value.cast<double>())) {
      list.set(key, value.cast<int>());
    } else if (const Columns numbers = Columns::ensure(value);
               !numbers || value.is_none() || numbers.ndim() > 2) {
      throw InputError(inQuotes(key) + " must be a number, a string, a list of numbers or a dict");
    } else if (numbers.ndim() == 2) {
      list.set(key,
               Teuchos::rcp(new MultiVector(vectorsOf(numbers, mapOf(numbers.shape(0), comm)))));
    } else if (numbers.ndim() == 1) {
      list.set(key, Teuchos::Array<double>(numbers.data(), numbers.data() + numbers.size()));
    } else {
      list.set(key, *numbers.data());
    }
  }
  return list;
}

class Sequence {
 public:
  Sequence(const Matrix& A, const py::dict& list, bool once)
      : solves_(Solves<RowMatrix>::make(listOf(list, A.crs->getComm()), once)) {
    take(A);
  }

  void take(const Matrix& A) {
    solves_->take(A.crs, Teuchos::null);
    A_ = A.crs;
  }

  /// The solution, and the result as JSON.
  py::tuple solve(const Columns& guess, const Columns& b, bool isComplex,
                  const py::object& callback) {
    MultiVector x = vectorsOf(guess, A_->getRowMap());
    const MultiVector rightHandSide = vectorsOf(b, A_->getRowMap());
    Interruptible work;
    solves_->onIterate = nullptr;
    if (!callback.is_none())
      solves_->onIterate = [&](const std::vector<double>& iterate) {
        work.callBack([&] { callback(Columns({iterate.size(), std::size_t{1}}, iterate.data())); });
      };
    SolveResult result;
    work.run([&] {
      result = solves_->solve(x, rightHandSide, {}, Teuchos::NO_TRANS);
      return result.cause == Cause::timeLimit;
    });
    return py::make_tuple(columnsOf(x),
                          textOfJson(toJson(Circumstances::of(*A_, isComplex), result)));
  }

 private:
  std::unique_ptr<Solves<RowMatrix>> solves_;
  Teuchos::RCP<const RowMatrix> A_;
};

class Inverse {
 public:
  Inverse(const Matrix& A, const py::dict& list) : request_(listOf(list, A.crs->getComm())) {
    take(A);
  }

  void take(const Matrix& A) {
    Interruptible().run([&] {
      M_ = computedFor<RowMatrix>(A.crs, request_, std::exchange(M_, Teuchos::null));
      return false;
    });
  }

  Columns apply(const Columns& columns, bool transpose) const {
    if (transpose && !computed().hasTransposeApply())
      throw InputError("this type cannot apply its transpose");
    const MultiVector x = vectorsOf(columns, computed().getMatrix()->getRowMap());
    MultiVector y(x.getMap(), x.getNumVectors());
    {
      const py::gil_scoped_release released;
      M_->apply(x, y, transpose ? Teuchos::TRANS : Teuchos::NO_TRANS);
    }
    return columnsOf(y);
  }

  bool isComplexLinear() const {
    const auto* const own = dynamic_cast<const LifeCycle<RowMatrix>*>(M_.get());
    return own != nullptr && summaryOf(*own).complexLinear;
  }

  std::string description() const { return computed().description(); }

 private:
  const Bridge::Types::Preconditioner& computed() const {
    if (M_.is_null()) throw InputError("the last update has failed, so there is no preconditioner");
    return *M_;
  }

  SolveRequest request_;
  Teuchos::RCP<Bridge::Types::Preconditioner> M_;
};

/// The solution, or None.
py::object quickSolution(const List<int>& starts, const List<int>& indices,
                         const List<double>& values, bool byRows, const Columns& b) {
  if (starts.size() != b.shape(0) + 1 || indices.size() != values.size()) return py::none();
  const CompressedMatrix A{static_cast<int>(b.shape(0)),
                           static_cast<std::size_t>(values.size()),
                           starts.data(),
                           indices.data(),
                           values.data(),
                           byRows};
  Columns x({b.shape(0), b.shape(1)});
  const auto solves = [&, out = x.mutable_data(), count = static_cast<int>(b.shape(1))] {
    const py::gil_scoped_release released;
    return solveQuickly(A, b.data(), count, out);
  };
  return solves() ? py::object(x) : py::none();
}

std::string mpiLibrary() {
  std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> text{};
  int length = 0;
  MPI_Get_library_version(text.data(), &length);
  return text.data();
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): Python names this function
PYBIND11_MODULE(_core, module) {
  py::register_exception<InputError>(module, "InputError", PyExc_ValueError);
  py::register_exception<SetupError>(module, "SetupError", PyExc_RuntimeError);
  module.def("require_mpi", requireMpi);
  module.def("mpi_library", mpiLibrary);
  module.def("version", version);
  module.def("configuration", configuration);
  module.def("quick_solution", quickSolution);
  const py::call_guard<Turn> inTurn;
  py::class_<Matrix, Held<Matrix>>(module, "Matrix")
      .def(py::init<const List<std::int64_t>&, const py::array&, const List<double>&, std::int64_t,
                    const py::object&, bool>(),
           inTurn);
  py::class_<Sequence, Held<Sequence>>(module, "Sequence")
      .def(py::init<const Matrix&, const py::dict&, bool>(), inTurn)
      .def("take", &Sequence::take, inTurn)
      .def("solve", &Sequence::solve, inTurn);
  py::class_<Inverse, Held<Inverse>>(module, "Inverse")
      .def(py::init<const Matrix&, const py::dict&>(), inTurn)
      .def("take", &Inverse::take, inTurn)
      .def("apply", &Inverse::apply, inTurn)
      .def("is_complex_linear", &Inverse::isComplexLinear, inTurn)
      .def("description", &Inverse::description, inTurn);
}

}  // namespace Bathmos::Details
