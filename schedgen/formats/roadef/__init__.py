"""The files of the ROADEF 2009 challenge on airline disruption management."""
