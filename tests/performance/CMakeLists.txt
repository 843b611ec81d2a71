bathmos_add_program(bathmos-bench
  USES bathmos_solver bathmos_gallery
  TPETRA_SOURCES Bandwidth.cpp Collection.cpp Comparison.cpp Peers.cpp Scaling.cpp Threads.cpp main.cpp)
