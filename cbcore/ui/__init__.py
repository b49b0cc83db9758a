"""State and widgets that pages share: the only part of cbcore that imports Streamlit."""
