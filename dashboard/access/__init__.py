"""Who may reach the dashboard. These guards stand in front of every route of Streamlit's server."""
