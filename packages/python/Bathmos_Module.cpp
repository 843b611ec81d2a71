#include <Bathmos_Factory.hpp>
#include <Bathmos_LifeCycle.hpp>
#include <Bathmos_ResultJson.hpp>
#include <Bathmos_Solver.hpp>
#include <Bathmos_Text.hpp>
#include <Bathmos_TimeLimit.hpp>
#include <Bathmos_TpetraBridge.hpp>

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <Teuchos_DefaultMpiComm.hpp>
#include <Tpetra_Core.hpp>

#include <unistd.h>

#include <cstdlib>

namespace Bathmos::Details {
namespace {

namespace py = pybind11;
using RowMatrix = Tpetra::RowMatrix<double>;
using Bridge = TpetraBridge<RowMatrix>;
using Map = Bridge::Map;
using MultiVector = Bridge::Types::MultiVector;
using Columns = py::array_t<double, py::array::f_style | py::array::forcecast>;
template <class T>
using List = py::array_t<T, py::array::c_style | py::array::forcecast>;

void requireMpi() {
  int ended = 0;
  MPI_Finalized(&ended);
  if (ended != 0)
    throw std::runtime_error("MPI has been finalised, and Bathmos cannot work without it");
}

/// MPI leaves variables in the environment that would make a child mpirun take itself for a rank.
// NOLINTBEGIN(concurrency-mt-unsafe): Python's other threads wait
void startMpi() {
  std::vector<std::string> before;
  for (char** variable = environ; *variable != nullptr; ++variable) before.emplace_back(*variable);
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);  // or Open MPI forks a daemon
  MPI_Init(nullptr, nullptr);
  clearenv();
  for (const std::string& variable : before) {
    const std::size_t equals = variable.find('=');
    setenv(variable.substr(0, equals).c_str(), variable.substr(equals + 1).c_str(), 1);
  }
  std::atexit([] {
    int ended = 0;
    MPI_Finalized(&ended);
    if (ended == 0) MPI_Finalize();
  });
}
// NOLINTEND(concurrency-mt-unsafe)

/// Kokkos is never finalised, since Python's objects may outlive any hook.
void startOnce() {
  requireMpi();
  int started = 0;
  MPI_Initialized(&started);
  if (started == 0) startMpi();
  if (!Kokkos::is_initialized()) Kokkos::initialize();
}

/// From a Fortran handle, which may be freed later. Without one it is this process alone.
Teuchos::RCP<const Comm> communicatorOf(const py::object& handle) {
  startOnce();
  if (handle.is_none()) return selfComm();
  const auto given = Teuchos::rcp(new Teuchos::MpiComm<int>(MPI_Comm_f2c(handle.cast<MPI_Fint>())));
  return given->getSize() == 1 ? selfComm() : ownComm(given);
}

Teuchos::RCP<const Map> mapOf(std::size_t numOwned, const Teuchos::RCP<const Comm>& comm) {
  return Teuchos::rcp(
      new const Map(Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid(), numOwned, 0, comm));
}

template <class Target, class T>
Array<Target, Bridge::Types::Device> copyOf(const char* label, const List<T>& list) {
  const auto host = allocate<Target, Kokkos::HostSpace>(label, list.size());
  std::copy_n(list.data(), list.size(), host.data());
  return Kokkos::create_mirror_view_and_copy(Bridge::Types::Device::memory_space(), host);
}

/// This rank's rows, sorted and without repeats, with global columns that Python has checked.
struct Matrix {
  Matrix(const List<long long>& starts, const py::array& columns, const List<double>& values,
         std::size_t ownedColumns, const py::object& handle) {
    const auto comm = communicatorOf(handle);
    const auto rows = mapOf(starts.size() - 1, comm);
    const auto domain = mapOf(ownedColumns, comm);
    if (comm->getSize() == 1) {
      using Offset =
          Bridge::CrsMatrix::local_matrix_device_type::row_map_type::non_const_value_type;
      crs = Teuchos::rcp(new Bridge::CrsMatrix(rows, domain,
                                               copyOf<Offset>("Bathmos::row starts", starts),
                                               copyOf<int>("Bathmos::columns", List<int>(columns)),
                                               copyOf<double>("Bathmos::values", values)));
      crs->expertStaticFillComplete(domain, rows);
      return;
    }
    const List<long long> global(columns);
    crs = Bridge::assemble(rows,
                           {{starts.data(), starts.data() + starts.size()},
                            {global.data(), global.data() + global.size()},
                            {values.data(), values.data() + values.size()}},
                           domain);
  }

  Teuchos::RCP<Bridge::CrsMatrix> crs;
};

MultiVector vectorsOf(const Columns& columns, const Teuchos::RCP<const Map>& map) {
  if (columns.ndim() != 2 || columns.shape(0) != localSize(*map))
    throw InputError("a vector has the wrong shape");
  MultiVector vectors(map, columns.shape(1), false);
  for (py::ssize_t j = 0; j < columns.shape(1); ++j)
    std::copy_n(columns.data() + j * columns.shape(0), columns.shape(0),
                vectors.getDataNonConst(j).get());
  return vectors;
}

Columns columnsOf(const MultiVector& vectors) {
  const std::size_t length = vectors.getLocalLength();
  Columns columns({length, vectors.getNumVectors()});
  for (std::size_t j = 0; j < vectors.getNumVectors(); ++j)
    std::copy_n(vectors.getData(j).get(), length, columns.mutable_data() + j * length);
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

/// Lets Python's signal handlers end the work. What one raises is raised here, and on the other
/// ranks a KeyboardInterrupt. `work` tells whether it was cut short.
template <class Work>
void interruptibly(const Work& work) {
  const TimeLimit limit(
      std::function([] { return PyErr_Occurred() != nullptr || PyErr_CheckSignals() != 0; }));
  bool cutShort = true;
  try {
    cutShort = work();
  } catch (const SetupError& error) {
    if (error.cause() != Cause::timeLimit && PyErr_Occurred() == nullptr) throw;
  }
  if (cutShort && PyErr_Occurred() == nullptr) PyErr_SetNone(PyExc_KeyboardInterrupt);
  if (PyErr_Occurred() != nullptr) throw py::error_already_set();
}

class Sequence {
 public:
  Sequence(const Matrix& A, const py::dict& list, bool once)
      : solves_(Solves<RowMatrix>::make(listOf(list, A.crs->getComm()), once)) {
    take(A);
  }

  void take(const Matrix& A) {
    solves_->take(A.crs);
    A_ = A.crs;
  }

  /// The solution, and the result as JSON.
  py::tuple solve(const Columns& guess, const Columns& b, bool isComplex) {
    MultiVector x = vectorsOf(guess, A_->getRowMap());
    const MultiVector rightHandSide = vectorsOf(b, A_->getRowMap());
    SolveResult result;
    interruptibly(
        [&] { return (result = solves_->solve(x, rightHandSide)).cause == Cause::timeLimit; });
    return py::make_tuple(columnsOf(x),
                          textOfJson(toJson(Circumstances::of(*A_, isComplex), result)));
  }

 private:
  std::unique_ptr<Solves<RowMatrix>> solves_;
  Teuchos::RCP<const RowMatrix> A_;
};

class Inverse {
 public:
  Inverse(const Matrix& A, const std::string& type, const py::dict& keys)
      : M_(Factory::create<RowMatrix>(type, A.crs)) {
    M_->setParameters(listOf(keys, A.crs->getComm()));
    interruptibly([&] {
      M_->initialize();
      M_->compute();
      return false;
    });
  }

  Columns apply(const Columns& columns, bool transpose) const {
    if (transpose && !M_->hasTransposeApply())
      throw InputError("this type cannot apply its transpose");
    const MultiVector x = vectorsOf(columns, M_->getMatrix()->getRowMap());
    MultiVector y(x.getMap(), x.getNumVectors());
    M_->apply(x, y, transpose ? Teuchos::TRANS : Teuchos::NO_TRANS);
    return columnsOf(y);
  }

  bool isComplexLinear() const {
    const auto* const own = dynamic_cast<const LifeCycle<RowMatrix>*>(M_.get());
    return own != nullptr && summaryOf(*own).complexLinear;
  }

  std::string description() const { return M_->description(); }

 private:
  Teuchos::RCP<Bridge::Types::Preconditioner> M_;
};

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
  py::class_<Matrix>(module, "Matrix")
      .def(py::init<const List<long long>&, const py::array&, const List<double>&, std::size_t,
                    const py::object&>());
  py::class_<Sequence>(module, "Sequence")
      .def(py::init<const Matrix&, const py::dict&, bool>())
      .def("take", &Sequence::take)
      .def("solve", &Sequence::solve);
  py::class_<Inverse>(module, "Inverse")
      .def(py::init<const Matrix&, const std::string&, const py::dict&>())
      .def("apply", &Inverse::apply)
      .def("is_complex_linear", &Inverse::isComplexLinear)
      .def("description", &Inverse::description);
}

}  // namespace Bathmos::Details
