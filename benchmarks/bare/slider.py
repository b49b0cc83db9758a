"""The baseline for redrawing and starting: one slider and one chart."""

import plotly.graph_objects as go
import streamlit as st

value = st.slider("Value", 0.0, 1.0, 0.3, 0.01)
st.plotly_chart(go.Figure(go.Bar(y=[value**power for power in range(7)])))
