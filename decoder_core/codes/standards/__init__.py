"""The codes of Wi-Fi, WiMAX, CCSDS and 5G, from the standards' tables and rules."""
