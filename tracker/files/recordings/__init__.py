"""Reads recordings of a radio band, a little at a time: SigMF, raw IQ, and STRF's spectra."""
