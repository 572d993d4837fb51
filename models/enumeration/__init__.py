"""An exact search for shops of a few jobs, in numpy alone, so that they never wait for the compiler."""
