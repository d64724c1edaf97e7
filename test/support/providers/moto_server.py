"""Serves moto on a free loopback port, prints the port, and ends when its input does."""

import re
import sys

from moto.core.responses import ActionResult
from moto.core.utils import utcnow
from moto.ec2.models.elastic_network_interfaces import NetworkInterface, NetworkInterfaceBackend
from moto.ec2.models.instances import Instance, InstanceBackend
from moto.ec2.responses.instances import InstanceResponse
from moto.iam.responses import IamResponse
from moto.s3.responses import S3Response
from moto.server import ThreadedMotoServer
from moto.sns.exceptions import SNSInvalidParameter
from moto.sns.models import SNSBackend

validate_mapping = InstanceResponse._validate_block_device_mapping
run_instances = InstanceBackend.run_instances
start_instance = Instance.start
modify_interface = NetworkInterfaceBackend.modify_network_interface_attribute
subscribe = SNSBackend.subscribe
put_bucket = S3Response._bucket_response_put


def with_size_of_image(mapping):
    """EC2 takes a root volume's size from the image. moto wants it spelled out."""
    mapping.get("Ebs", {}).setdefault("VolumeSize", 8)
    validate_mapping(mapping)


def with_groups_of_interface(backend, *args, **options):
    """EC2 reports the first interface's security groups as the instance's. moto forgets them."""
    reservation = run_instances(backend, *args, **options)
    for instance in reservation.instances:
        instance.security_groups = instance.security_groups or list(instance.nics[0].group_set)
    return reservation


def with_groups_of_instance(backend, eni_id, group_ids, *args, **options):
    """The same holds after a change of the interface's groups."""
    modify_interface(backend, eni_id, group_ids, *args, **options)
    interface = backend.get_network_interface(eni_id)
    if interface.instance and group_ids:
        interface.instance.security_groups = list(interface._group_set)


def with_new_launch_time(instance):
    """EC2's launch time is that of the latest start. moto keeps the first."""
    instance.launch_time = utcnow()
    return start_instance(instance)


def unless_elastic(change):
    """An Elastic IP stays through a stop and a start. moto puts an automatic address in its place."""

    def changed(interface):
        if not any(address.eni is interface for address in interface.ec2_backend.addresses):
            change(interface)

    return changed


def left_unconfirmed(backend, *args, **options):
    """A subscription by mail waits for its recipient. moto confirms it at once."""
    subscription = subscribe(backend, *args, **options)
    subscription.attributes["PendingConfirmation"] = "true"
    return subscription


def refuse_unsubscribe(*_args):
    raise SNSInvalidParameter("Cannot unsubscribe a subscription that is pending confirmation")


def with_tags_of_request(response, *args, **options):
    """S3 tags a bucket as it creates it. moto drops those tags."""
    answer = put_bucket(response, *args, **options)
    body = str(response.body)
    tags = dict(re.findall("<Key>(.*?)</Key><Value>(.*?)</Value>", body))
    if "CreateBucketConfiguration" in body and tags:
        response.backend.put_bucket_tagging(response.bucket_name, tags)
    return answer


def allow_all(response):
    """moto lacks IAM's simulator, and enforces no policy."""
    actions = response._get_param("ActionNames")
    results = [{"EvalActionName": action, "EvalResourceName": "*", "EvalDecision": "allowed"} for action in actions]
    return ActionResult({"EvaluationResults": results, "IsTruncated": False})


S3Response._bucket_response_put = with_tags_of_request
IamResponse.simulate_principal_policy = allow_all
SNSBackend.subscribe = left_unconfirmed
SNSBackend.unsubscribe = refuse_unsubscribe
# The provider asks for these before it deletes a user, and moto lacks the call.
IamResponse.list_service_specific_credentials = lambda _self: ActionResult({"ServiceSpecificCredentials": []})
Instance.start = with_new_launch_time
NetworkInterface.start = unless_elastic(NetworkInterface.start)
NetworkInterface.stop = unless_elastic(NetworkInterface.stop)
InstanceResponse._validate_block_device_mapping = staticmethod(with_size_of_image)
NetworkInterfaceBackend.modify_network_interface_attribute = with_groups_of_instance
InstanceBackend.run_instances = with_groups_of_interface

server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
server.start()
print(server.get_host_and_port()[1], flush=True)
sys.stdin.read()
