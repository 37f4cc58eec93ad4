//! Sorting, common subsequences, and commands on whole keys and databases.
