"""What a run leaves: in memory, on disk and in pictures. Nothing here needs DOLFINx or MPI."""
