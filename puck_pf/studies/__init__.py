"""Work that takes many runs, or test data: the paper's programme, S–N curves and calibration."""
