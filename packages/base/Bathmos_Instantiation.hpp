#pragma once

// The types for which the library's templates are compiled: the scalars, the global ordinals
// and the nodes that this Trilinos's Tpetra has. Each source file that defines templates ends by
// passing a macro of its own to one of the BATHMOS_FOR_EACH macros.

#include <Bathmos_Compatibility.hpp>
#include <Bathmos_Device.hpp>

#include <TpetraCore_config.h>
#include <Tpetra_RowMatrix_fwd.hpp>

// Each of these calls DO(its name, ...) if Tpetra has the type.
#ifdef HAVE_TPETRA_INST_DOUBLE
#define BATHMOS_DOUBLE(DO, ...) DO(double, __VA_ARGS__)
#else
#define BATHMOS_DOUBLE(DO, ...)
#endif
#ifdef HAVE_TPETRA_INST_FLOAT
#define BATHMOS_FLOAT(DO, ...) DO(float, __VA_ARGS__)
#else
#define BATHMOS_FLOAT(DO, ...)
#endif
// A complex type rests on its real one.
#if defined(HAVE_TPETRA_INST_COMPLEX_DOUBLE) && defined(HAVE_TPETRA_INST_DOUBLE)
#define BATHMOS_COMPLEX_DOUBLE(DO, ...) DO(std::complex<double>, __VA_ARGS__)
#else
#define BATHMOS_COMPLEX_DOUBLE(DO, ...)
#endif

#if defined(HAVE_TPETRA_INST_COMPLEX_FLOAT) && defined(HAVE_TPETRA_INST_FLOAT)
#define BATHMOS_COMPLEX_FLOAT(DO, ...) DO(std::complex<float>, __VA_ARGS__)
#else
#define BATHMOS_COMPLEX_FLOAT(DO, ...)
#endif

#ifdef HAVE_TPETRA_INST_INT_INT
#define BATHMOS_INT(DO, ...) DO(int, __VA_ARGS__)
#else
#define BATHMOS_INT(DO, ...)
#endif
#ifdef HAVE_TPETRA_INST_INT_LONG
#define BATHMOS_LONG(DO, ...) DO(long, __VA_ARGS__)
#else
#define BATHMOS_LONG(DO, ...)
#endif
#ifdef HAVE_TPETRA_INST_INT_LONG_LONG
#define BATHMOS_LONG_LONG(DO, ...) DO(LongLong, __VA_ARGS__)
#else
#define BATHMOS_LONG_LONG(DO, ...)
#endif
#ifdef HAVE_TPETRA_INST_SERIAL
#define BATHMOS_SERIAL(DO, ...) DO(Serial, __VA_ARGS__)
#else
#define BATHMOS_SERIAL(DO, ...)
#endif
#ifdef HAVE_TPETRA_INST_OPENMP
#define BATHMOS_OPENMP(DO, ...) DO(OpenMP, __VA_ARGS__)
#else
#define BATHMOS_OPENMP(DO, ...)
#endif
#ifdef HAVE_TPETRA_INST_PTHREAD
#define BATHMOS_THREADS(DO, ...) DO(Threads, __VA_ARGS__)
#else
#define BATHMOS_THREADS(DO, ...)
#endif
#ifdef HAVE_TPETRA_INST_CUDA
#define BATHMOS_CUDA(DO, ...) DO(Cuda, __VA_ARGS__)
#else
#define BATHMOS_CUDA(DO, ...)
#endif
#ifdef HAVE_TPETRA_INST_HIP
#define BATHMOS_HIP(DO, ...) DO(HIP, __VA_ARGS__)
#else
#define BATHMOS_HIP(DO, ...)
#endif

// clang-format off
#define BATHMOS_SCALARS(...) BATHMOS_DOUBLE(__VA_ARGS__) BATHMOS_FLOAT(__VA_ARGS__)
#define BATHMOS_ORDINALS(...) \
  BATHMOS_INT(__VA_ARGS__) BATHMOS_LONG(__VA_ARGS__) BATHMOS_LONG_LONG(__VA_ARGS__)
#define BATHMOS_NODES(...) \
  BATHMOS_SERIAL(__VA_ARGS__) BATHMOS_OPENMP(__VA_ARGS__) BATHMOS_THREADS(__VA_ARGS__) \
  BATHMOS_CUDA(__VA_ARGS__) BATHMOS_HIP(__VA_ARGS__)
#define BATHMOS_NODE(Name) Nodes::Kokkos##Name##WrapperNode
#define BATHMOS_DEVICE(Name) DeviceFor<BATHMOS_NODE(Name)::device_type>

// The parentheses hide the commas of a type from the macros that it passes through.
#define BATHMOS_TYPE(...) Unwrapped<void(__VA_ARGS__*)>::type

#define BATHMOS_ON_SCALAR(Scalar, DO) DO(Scalar)
#define BATHMOS_FOR_EACH_SCALAR(DO) BATHMOS_SCALARS(BATHMOS_ON_SCALAR, DO)

#define BATHMOS_ON_DEVICE(Node, Scalar, DO) DO(Scalar, BATHMOS_DEVICE(Node))
#define BATHMOS_ON_DEVICES(Scalar, DO) BATHMOS_NODES(BATHMOS_ON_DEVICE, Scalar, DO)
#define BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(DO) BATHMOS_SCALARS(BATHMOS_ON_DEVICES, DO)



#define BATHMOS_ON_MATRIX(Node, Ordinal, Scalar, DO) \
  DO(BATHMOS_TYPE(Tpetra::RowMatrix<Scalar, int, Ordinal, BATHMOS_NODE(Node)>))
#define BATHMOS_ON_NODES(Ordinal, Scalar, DO) BATHMOS_NODES(BATHMOS_ON_MATRIX, Ordinal, Scalar, DO)
#define BATHMOS_ON_ORDINALS(Scalar, DO) BATHMOS_ORDINALS(BATHMOS_ON_NODES, Scalar, DO)
#define BATHMOS_FOR_EACH_MATRIX(DO) BATHMOS_SCALARS(BATHMOS_ON_ORDINALS, DO)
#define BATHMOS_FOR_EACH_COMPLEX_MATRIX(DO) \
  BATHMOS_COMPLEX_DOUBLE(BATHMOS_ON_ORDINALS, DO) BATHMOS_COMPLEX_FLOAT(BATHMOS_ON_ORDINALS, DO)
// clang-format on

namespace Bathmos::Details {

using LongLong = long long;

template <class Function>
struct Unwrapped;
template <class T>
struct Unwrapped<void(T*)> {
  using type = T;
};

}  // namespace Bathmos::Details
