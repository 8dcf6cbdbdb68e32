"""`edgehue verify`: checks colored files, alone or against their input."""
