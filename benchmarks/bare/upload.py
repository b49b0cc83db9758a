"""The baseline for uploading: read the file and say how long it is."""

import pandas as pd
import streamlit as st

if file := st.file_uploader("File"):
    st.text(f"{len(pd.read_csv(file)):,}")
