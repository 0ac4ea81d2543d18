"""What runs in ParaView's client, whichever server it is connected to."""
