"""Reading and writing what users keep: links, tables of replications, and exports."""
