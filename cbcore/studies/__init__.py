"""Questions beyond one sample: teaching, simulation, comparing treatments and planning a trial."""
