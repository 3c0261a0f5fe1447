"""A member that passes every certification profile. Each profile has a module here, with its MEMBER."""
