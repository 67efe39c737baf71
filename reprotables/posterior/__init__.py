"""Priors, losses, and the engines that integrate a posterior."""
