"""What algorithms run on: the clock, the compiler and HiGHS."""
