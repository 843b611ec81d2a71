bathmos_add_package(gallery NOT_INSTALLED
  USES bathmos_io
  SOURCES Bathmos_CoupledProblems.cpp Bathmos_FieldProblems.cpp Bathmos_Gallery.cpp Bathmos_GridProblems.cpp
    Bathmos_MeshProblem.cpp Bathmos_SolidProblems.cpp
  TPETRA_SOURCES Bathmos_GalleryMatrix.cpp)
