"""The feed that is modelled on UTP-MD: encoding, packets and recovery."""
